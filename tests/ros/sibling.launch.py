"""A robot's own launch file, which remaps a topic for every node, and starts another node after a stack."""

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node, SetRemap
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    ours = PathJoinSubstitution([FindPackageShare('mf_attitude_node'), 'launch', LaunchConfiguration('included')])
    return LaunchDescription([
        SetRemap('imu/mag', 'compass'),
        IncludeLaunchDescription(ours),
        Node(package='mf_attitude_node', executable='mf-attitude', name='sibling', output='screen'),
    ])
