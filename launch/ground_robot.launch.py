"""Starts the node for a ground robot that feeds robot_localization."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare('mf_attitude_node')
    config = PathJoinSubstitution([share, 'config', 'ground_robot.yaml'])
    node = IncludeLaunchDescription(PathJoinSubstitution([share, 'launch', 'attitude.launch.py']))
    return LaunchDescription([DeclareLaunchArgument('params_file', default_value=config), node])
