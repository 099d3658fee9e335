"""A robot's own launch file, which like Nav2's has arguments of the same names as ours, and sets a parameter for every node."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, LogInfo
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace, SetParameter
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    ours = PathJoinSubstitution([FindPackageShare('mf_attitude_node'), 'launch', 'ground_robot.launch.py'])
    return LaunchDescription([
        DeclareLaunchArgument('namespace', default_value='rover'),
        SetParameter('robot_radius', 0.2),
        GroupAction([PushRosNamespace(LaunchConfiguration('namespace')), IncludeLaunchDescription(ours)], scoped=False),
        DeclareLaunchArgument('params_file', default_value='its own.yaml'),
        DeclareLaunchArgument('use_sim_time', default_value='true'),
        LogInfo(msg=['The parent has ', LaunchConfiguration('params_file'), ' and ', LaunchConfiguration('use_sim_time')]),
    ])
