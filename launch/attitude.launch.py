"""Starts the attitude node, and optionally plays a bag into it."""

import re
from collections.abc import Iterator
from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, GroupAction, OpaqueFunction
from launch.logging import get_logger
from launch_ros.actions import Node

# All are empty by default, so that only what is given overrides the parameter file.
ARGUMENTS = {
    'params_file': "A ROS parameter file, in place of a stack's own. One that is only for other nodes is left alone.",
    'propagator': 'first_order or unscented.',
    'namespace': 'The namespace of the node and of its relative topics.',
    'use_sim_time': 'true to follow /clock.',
    'bag': 'A bag to play into the node with ros2 bag play.',
}
INPUTS = ('imu/data_raw', 'imu/mag', 'imu/absolute_attitude')
NODE_NAMES = ('mf_attitude', 'imu_filter_madgwick')
CONFIG = Path(__file__).parent.parent / 'config'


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


def sections(tree: object, node: str = '') -> Iterator[tuple[str, set[str]]]:
    """Yield the last part of each section's node name, and the first part of the names that it sets."""
    for key, value in tree.items() if isinstance(tree, dict) else ():
        if key == 'ros__parameters':
            yield node, {name.split('.')[0] for name in value or ()}
        else:
            yield from sections(value, key.split('/')[-1])


def is_for_other_nodes(path: str) -> bool:
    """Tell a parent's params_file by its content, since launch hands it down just as if it had been given to this file."""
    try:
        found = [section for tree in yaml.load_all(Path(path).read_bytes(), yaml.BaseLoader) for section in sections(tree)]
    except (OSError, RecursionError, yaml.YAMLError):
        return False  # The node reads more than PyYAML does, and names what it cannot.

    own_names = {'absolute', *re.findall(r'^    (?:# )?([a-z_]+)[.:]', (CONFIG / 'default.yaml').read_text('utf-8'), re.MULTILINE)}
    for_any_node = {name for node, names in found if node in ('*', '**') for name in names}
    named_nodes = {node for node, _ in found if node not in ('*', '**')}
    if named_nodes.intersection(NODE_NAMES) or for_any_node & (own_names - {'use_sim_time'}):
        return False
    return bool(named_nodes or for_any_node - own_names)


def parameter_files(given: str, stack: str) -> list[str]:
    if given:
        path = existing('params_file', given)
        if not is_for_other_nodes(path):
            return [path]
        get_logger('mf_attitude').warning(f'params_file {given} sets nothing for mf_attitude, so it is left to other nodes.')
    return [str(CONFIG / f'{stack}.yaml')] if stack else []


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
    files = parameter_files(given['params_file'], context.launch_configurations.get('mf_attitude_stack', ''))
    overrides: dict[str, str | bool] = {}
    if given['propagator']:
        overrides['propagator'] = given['propagator']
    if given['use_sim_time']:
        overrides['use_sim_time'] = boolean('use_sim_time', given['use_sim_time'])

    # A parent such as Nav2's has an argument of this name too, and has pushed that namespace already.
    namespace = given['namespace'].strip('/')
    is_pushed = context.launch_configurations.get('ros_namespace', '').endswith(f'/{namespace}') and not given['namespace'].startswith('/')
    node = Node(
        package='mf_attitude_node',
        executable='mf-attitude',
        namespace=None if is_pushed else given['namespace'] or None,
        parameters=[*files, overrides] if overrides else files,
        output='screen',
    )
    if not given['bag']:
        return [node]
    return [node, play(given['bag'], namespace, overrides.get('use_sim_time') is True)]


def generate_launch_description() -> LaunchDescription:
    declarations = [DeclareLaunchArgument(name, default_value='', description=text) for name, text in ARGUMENTS.items()]
    # Outside a group, these defaults would become those of a parent's arguments of the same names.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start)])])
