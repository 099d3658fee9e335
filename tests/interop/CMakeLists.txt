cmake_minimum_required(VERSION 3.16)
project(rcl_echo C CXX)

find_package(rcl REQUIRED)
find_package(diagnostic_msgs REQUIRED)
find_package(sensor_msgs REQUIRED)

add_executable(rcl-echo rcl_echo.c)
target_link_libraries(rcl-echo rcl::rcl
  diagnostic_msgs::diagnostic_msgs__rosidl_typesupport_c diagnostic_msgs::diagnostic_msgs__rosidl_generator_c
  sensor_msgs::sensor_msgs__rosidl_typesupport_c sensor_msgs::sensor_msgs__rosidl_generator_c)
