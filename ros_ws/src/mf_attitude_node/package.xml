<?xml version="1.0"?>
<package format="3">
  <name>mf_attitude_node</name>
  <version>0.1.0</version>
  <description>Estimates attitude from an IMU with a matrix Fisher filter. Building it needs the .NET 10 SDK.</description>
  <maintainer email="maintainers@mf-attitude.invalid">The mf-attitude maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>

  <!-- rcldotnet is optional, and is found at run time. The built-in transport needs Cyclone's library. -->
  <exec_depend>cyclonedds</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>mf_msgs</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
