<?xml version="1.0"?>
<package format="3">
  <name>warehouse</name>
  <version>0.2.0</version>
  <description>Task allocation, planning and traffic for fleets of differential-drive robots</description>
  <maintainer email="maintainers@warehouse.invalid">The warehouse maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>builtin_interfaces</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>action_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>sros2</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <exec_depend>warehouse_msgs</exec_depend>

  <!-- Each is needed only for the launch argument that starts it. With WAREHOUSE_ROLE=robot,
       rosdep leaves out Gazebo and rviz2. Humble has Gazebo Classic, and not on arm64. -->
  <exec_depend condition="$ROS_DISTRO != humble and $WAREHOUSE_ROLE != robot">gz_sim_vendor</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble and $WAREHOUSE_ROLE != robot">gz_tools_vendor</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble and $WAREHOUSE_ROLE != robot">ros_gz_bridge</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble and $WAREHOUSE_ROLE != robot">ros_gz_interfaces</exec_depend>
  <exec_depend condition="$ROS_DISTRO == humble and $WAREHOUSE_ROLE != robot">gazebo_msgs</exec_depend>
  <exec_depend condition="$ROS_DISTRO == humble and $WAREHOUSE_ROLE != robot">gazebo_plugins</exec_depend>
  <exec_depend condition="$ROS_DISTRO == humble and $WAREHOUSE_ROLE != robot">gazebo_ros</exec_depend>
  <exec_depend condition="$WAREHOUSE_ROLE != robot">rviz2</exec_depend>
  <exec_depend condition="$ROS_DISTRO != rolling">nav2_amcl</exec_depend>
  <exec_depend condition="$ROS_DISTRO != rolling">nav2_lifecycle_manager</exec_depend>
  <exec_depend condition="$ROS_DISTRO != rolling">nav2_msgs</exec_depend>

  <!-- Ubuntu 24.04 has no such package: README.md has the line for pip. -->
  <exec_depend condition="$ROS_DISTRO == humble">python3-numba</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">python3-pip</exec_depend>
  <exec_depend>python3-aiohttp</exec_depend>
  <exec_depend>python3-dateutil</exec_depend>
  <exec_depend>python3-jsonschema</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-paho-mqtt</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-prometheus-client</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>python3-pytest</test_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
