"""Starts the node on the topics that PX4 publishes through its uXRCE-DDS agent."""

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    node = IncludeLaunchDescription(PathJoinSubstitution([FindPackageShare('mf_attitude_node'), 'launch', 'attitude.launch.py']))
    return LaunchDescription([GroupAction([node], launch_configurations={'mf_attitude_stack': 'px4'})])
