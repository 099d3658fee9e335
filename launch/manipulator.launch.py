"""Starts the node for an IMU on an arm's tool, with forward kinematics and a camera's markers."""

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    node = IncludeLaunchDescription(PathJoinSubstitution([FindPackageShare('mf_attitude_node'), 'launch', 'attitude.launch.py']))
    return LaunchDescription([GroupAction([node], launch_configurations={'mf_attitude_stack': 'manipulator'})])
