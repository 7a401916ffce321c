# From the top of the checkout: docker build --file docker/Dockerfile --tag warehouse .
FROM ros:humble

# With `robot`, Gazebo and rviz2 are left out, so that it builds on arm64 too.
ARG WAREHOUSE_ROLE=
WORKDIR /opt/warehouse
COPY msg/package.xml source/msg/
COPY src/package.xml source/src/
RUN apt-get update \
    && rosdep update --rosdistro humble \
    && DEBIAN_FRONTEND=noninteractive rosdep install --from-paths source --ignore-src -y \
    && rm -rf /var/lib/apt/lists/*

COPY . source/
RUN . /opt/ros/humble/setup.sh \
    && colcon build --base-paths source --merge-install \
    && rm -rf build log

# Mount a volume on /state: tasks, journals and the compiled kernels then outlive the container.
ENV ROS_HOME=/state NUMBA_CACHE_DIR=/state/numba GAZEBO_MODEL_DATABASE_URI=""
STOPSIGNAL SIGINT
ENTRYPOINT ["/opt/warehouse/source/docker/entrypoint"]
CMD ["ros2", "launch", "warehouse", "sim.launch.py", "exit_when_done:=true"]
