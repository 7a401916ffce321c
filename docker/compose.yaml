# docker compose --file docker/compose.yaml up SERVICE
# The image has the ROS 2 release in ROS_DISTRO, and Jazzy if that is not set.
name: warehouse

x-common: &common
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      RELEASE: ${ROS_DISTRO:-jazzy}
  image: warehouse:${ROS_DISTRO:-jazzy}
  init: true
  stop_grace_period: 20s

# DDS needs the host's network to reach the drivers and other computers.
x-deployed: &deployed
  <<: *common
  network_mode: host
  restart: unless-stopped
  environment:
    ROS_DOMAIN_ID: ${ROS_DOMAIN_ID:-0}
    FASTRTPS_DEFAULT_PROFILES_FILE: /opt/warehouse/source/docker/udp.xml
    FASTDDS_DEFAULT_PROFILES_FILE: /opt/warehouse/source/docker/udp.xml  # Its name from Kilted on.
  volumes:
    - state:/state
    - ${SITE:-../worlds}:/site:ro
  working_dir: /site

services:
  # Gazebo with no window. It ends when the tasks are done.
  sim:
    <<: *common
    network_mode: none
    shm_size: 512m
    volumes:
      - state:/state

  # Gazebo's window and rviz2 on the host's X server. First: xhost +si:localuser:root
  sim-x11:
    <<: *common
    profiles: [x11]
    network_mode: none
    shm_size: 512m
    command: ros2 launch warehouse sim.launch.py
    environment:
      DISPLAY: ${DISPLAY:-:0}
      QT_X11_NO_MITSHM: "1"
    volumes:
      - state:/state
      - /tmp/.X11-unix:/tmp/.X11-unix

  # SITE is the folder with your map and hardware profile.
  server:
    <<: *deployed
    profiles: [server]
    command: ros2 launch warehouse server.launch.py map:=${MAP:-demo} hardware:=${HARDWARE:-default}

  # One container on each robot. X, Y and YAW would place it anew at each restart of the container,
  # so rather leave them out, and use `warehouse fleet locate`.
  robot:
    <<: *deployed
    profiles: [robot]
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        RELEASE: ${ROS_DISTRO:-jazzy}
        WAREHOUSE_ROLE: robot
    image: warehouse-robot:${ROS_DISTRO:-jazzy}
    command: >-
      ros2 launch warehouse robot.launch.py name:=${ROBOT:-robot_0} hardware:=${HARDWARE:-default}
      ${X:+x:=$X} ${Y:+y:=$Y} ${YAW:+yaw:=$YAW} amcl:=${AMCL:-false}

  broker:
    image: eclipse-mosquitto:2
    profiles: [broker]
    network_mode: host
    restart: unless-stopped
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - ${SITE:-../worlds}:/site:ro

  # VEHICLES is MANUFACTURER/SERIAL of each, with commas between.
  vda5050:
    <<: *deployed
    profiles: [vda5050]
    command: >-
      ros2 launch warehouse vda5050.launch.py broker:=${BROKER:-127.0.0.1:1883} vehicles:=${VEHICLES:-}
      hardware:=${HARDWARE:-default} ${MQTT_USER:+user:=$MQTT_USER password_file:=/site/password}

volumes:
  state:
