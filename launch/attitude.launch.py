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
STACK_REMAPPINGS = {
    'mavros_drone': {'imu/data_raw': 'mavros/imu/data_raw', 'imu/mag': 'mavros/imu/mag'},
    'px4': {'imu/data_raw': 'fmu/out/sensor_combined', 'imu/mag': 'fmu/out/vehicle_magnetometer'},
}
ANY_NODE = ('*', '**')
NODE_NAMES = ('mf_attitude', 'imu_filter_madgwick')
RELATIVE_TOPIC = re.compile(r'[A-Za-z_]\w*(/[A-Za-z_]\w*)*', re.ASCII)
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


def leaves(tree: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    if isinstance(tree, dict) and tree:
        for key, value in tree.items():
            yield from leaves(value, (*path, key))
    else:
        yield path, tree


def settings(path: str) -> list[tuple[str, str, object]]:
    """List the last part of the node's name, the dotted name and the value of all that a parameter file sets."""
    try:
        found = [leaf for tree in yaml.load_all(Path(path).read_bytes(), yaml.BaseLoader) for leaf in leaves(tree)]
    except (OSError, RecursionError, yaml.YAMLError):
        return []  # The node reads more than PyYAML does, and names what it cannot.

    marked = [(keys, keys.index('ros__parameters'), value) for keys, value in found if 'ros__parameters' in keys]
    return [('/'.join(keys[:mark]).split('/')[-1], '.'.join(keys[mark + 1:]), value) for keys, mark, value in marked]


def is_for_other_nodes(path: str) -> bool:
    """Tell a parent's params_file by its content, since launch hands it down just as if it had been given to this file."""
    found = settings(path)
    own_names = {'absolute', *re.findall(r'^    (?:# )?([a-z_]+)[.:]', (CONFIG / 'default.yaml').read_text('utf-8'), re.MULTILINE)}
    for_any_node = {name.split('.')[0] for node, name, _ in found if node in ANY_NODE and name}
    named_nodes = {node for node, _, _ in found if node not in ANY_NODE}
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


def relative_inputs(files: list[str], remappings: list[tuple[str, str]]) -> list[str]:
    """List the topics that the node may read, and that move with its namespace."""
    named = [value for file in files for node, name, value in settings(file)
             if node in ANY_NODE + NODE_NAMES and (name == 'accel_topic' or name.endswith('.topic'))]
    topics = [*INPUTS, *named]
    topics += [target for source, target in remappings if source in topics]
    return sorted({topic for topic in topics if isinstance(topic, str) and RELATIVE_TOPIC.fullmatch(topic)})


def play(bag: str, namespace: str, topics: list[str], with_clock: bool) -> Action:
    # The delay lets the node start and be discovered before the first sample.
    command = ['ros2', 'bag', 'play', existing('bag', bag), '--delay', '3']
    if with_clock:
        command += ['--clock', '100']
    if namespace:
        command += ['--remap', *(f'/{topic}:=/{namespace}/{topic}' for topic in topics)]
    return ExecuteProcess(cmd=command, output='screen')


def start(context: LaunchContext) -> list[Action]:
    given = {name: context.launch_configurations[name] for name in ARGUMENTS}
    stack = context.launch_configurations.get('mf_attitude_stack', '')
    files = parameter_files(given['params_file'], stack)
    # Not with SetRemap, which would add them to a parent's own list, even from inside a group.
    remappings = list(STACK_REMAPPINGS.get(stack, {}).items())
    overrides: dict[str, str | bool] = {}
    if given['propagator']:
        overrides['propagator'] = given['propagator']
    if given['use_sim_time']:
        overrides['use_sim_time'] = boolean('use_sim_time', given['use_sim_time'])

    # A parent such as Nav2's has an argument of this name too, and has pushed that namespace already.
    pushed = context.launch_configurations.get('ros_namespace', '')
    namespace = given['namespace']
    if not namespace.startswith('/') and pushed.endswith(f"/{namespace.strip('/')}"):
        namespace = ''
    node = Node(
        package='mf_attitude_node',
        executable='mf-attitude',
        namespace=namespace or None,
        parameters=[*files, overrides] if overrides else files,
        remappings=remappings,
        output='screen',
    )
    if not given['bag']:
        return [node]

    whole_namespace = (namespace if namespace.startswith('/') else f'{pushed}/{namespace}').strip('/')
    topics = relative_inputs(files, [*context.launch_configurations.get('ros_remaps', ()), *remappings])
    return [node, play(given['bag'], whole_namespace, topics, overrides.get('use_sim_time') is True)]


def generate_launch_description() -> LaunchDescription:
    declarations = [DeclareLaunchArgument(name, default_value='', description=text) for name, text in ARGUMENTS.items()]
    # Outside a group, these defaults would become those of a parent's arguments of the same names.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start)])])
