<?xml version="1.0"?>
<package format="3">
  <name>px4_msgs</name>
  <version>0.1.0</version>
  <description>For the tests alone: the layouts of the four PX4 messages that the node reads.</description>
  <maintainer email="maintainers@mf-attitude.invalid">The mf-attitude maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <exec_depend>rosidl_default_runtime</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
