"""Starts the node on mavros's IMU and field topics."""

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    node = IncludeLaunchDescription(PathJoinSubstitution([FindPackageShare('mf_attitude_node'), 'launch', 'attitude.launch.py']))
    return LaunchDescription([GroupAction([node], launch_configurations={'mf_attitude_stack': 'mavros_drone'})])
