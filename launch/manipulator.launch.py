"""Starts the node for an IMU on an arm's tool, with forward kinematics and a camera's markers."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    share = FindPackageShare('mf_attitude_node')
    config = PathJoinSubstitution([share, 'config', 'manipulator.yaml'])
    node = IncludeLaunchDescription(PathJoinSubstitution([share, 'launch', 'attitude.launch.py']))
    return LaunchDescription([DeclareLaunchArgument('params_file', default_value=config), node])
