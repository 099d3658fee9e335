"""Starts the attitude node, and optionally plays a bag into it."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch_ros.actions import Node

# All are empty by default, so that only what is given overrides the parameter file.
ARGUMENTS = {
    'params_file': 'A ROS parameter file.',
    'propagator': 'first_order or unscented.',
    'namespace': 'The namespace of the node and of its relative topics.',
    'use_sim_time': 'true to follow /clock.',
    'bag': 'A bag to play into the node with ros2 bag play.',
}
INPUTS = ('imu/data_raw', 'imu/mag', 'imu/absolute_attitude')


def existing(argument: str, value: str) -> str:
    """Refuse a missing file, which launch_ros would skip with only a warning."""
    path = Path(value).expanduser()
    if not path.exists():
        raise FileNotFoundError(f'{argument} is {value}, which does not exist.')
    return str(path)


def boolean(argument: str, value: str) -> bool:
    if value.lower() not in ('true', 'false'):
        raise ValueError(f'{argument} is {value}, but must be true or false.')
    return value.lower() == 'true'


def play(bag: str, namespace: str, with_clock: bool) -> Action:
    # The delay lets the node start and be discovered before the first sample.
    command = ['ros2', 'bag', 'play', existing('bag', bag), '--delay', '3']
    if with_clock:
        command += ['--clock', '100']
    if namespace:
        command += ['--remap', *(f'/{topic}:=/{namespace}/{topic}' for topic in INPUTS)]
    return ExecuteProcess(cmd=command, output='screen')


def start(context: LaunchContext) -> list[Action]:
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    files = [existing('params_file', given['params_file'])] if given['params_file'] else []
    overrides: dict[str, str | bool] = {}
    if given['propagator']:
        overrides['propagator'] = given['propagator']
    if given['use_sim_time']:
        overrides['use_sim_time'] = boolean('use_sim_time', given['use_sim_time'])

    node = Node(
        package='mf_attitude_node',
        executable='mf-attitude',
        namespace=given['namespace'] or None,
        parameters=[*files, overrides] if overrides else files,
        output='screen',
    )
    if not given['bag']:
        return [node]
    return [node, play(given['bag'], given['namespace'].strip('/'), overrides.get('use_sim_time') is True)]


def generate_launch_description() -> LaunchDescription:
    declarations = [DeclareLaunchArgument(name, default_value='', description=text) for name, text in ARGUMENTS.items()]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])
