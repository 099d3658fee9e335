"""Starts the node on mavros's IMU and field topics."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import SetRemap
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare('mf_attitude_node')
    config = PathJoinSubstitution([share, 'config', 'mavros_drone.yaml'])
    node = IncludeLaunchDescription(PathJoinSubstitution([share, 'launch', 'attitude.launch.py']))
    remaps = [SetRemap(topic, f'mavros/{topic}') for topic in ('imu/data_raw', 'imu/mag')]
    return LaunchDescription([DeclareLaunchArgument('params_file', default_value=config), GroupAction([*remaps, node])])
