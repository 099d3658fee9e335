"""The node as ROS 2's own tools see it, on each transport and middleware that the sourced ROS 2 has."""

import math
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

import yaml
from ament_index_python import get_resources
from harness import HAS_RCLDOTNET, MIDDLEWARES, PATIENCE_S, Program, loopback_environment, wait_for

NODE = '/robot/mf_attitude'
RUN = ('run', 'mf_attitude_node', 'mf-attitude', '--ros-args')
LAUNCH = ('launch', 'mf_attitude_node')
ROBOT = (sys.executable, str(Path(__file__).with_name('robot.py')))
ECHO = ('topic', 'echo', '--no-daemon', '--no-lost-messages', '--qos-reliability', 'reliable')
DIRECT = ('--no-daemon', '--spin-time', '4')  # Fast DDS repeats a missed announcement after 3 s.


class Checks:
    """Mixed into a test case for each combination. One node, launched in a namespace, serves the whole case."""

    transport: str
    middleware: str

    @classmethod
    def setUpClass(cls) -> None:
        if cls.middleware not in MIDDLEWARES or (cls.transport == 'rcl' and not HAS_RCLDOTNET):
            raise unittest.SkipTest('the sourced ROS 2 lacks this combination')
        cls.environment = loopback_environment(cls.middleware)
        cls.folder = Path(tempfile.mkdtemp())
        cls.addClassCleanup(subprocess.run, ['rm', '-r', cls.folder])

        # The automatic choice is left to work wherever it should give the transport under test.
        cls.choice = 'auto' if cls.transport == ('rcl' if HAS_RCLDOTNET else 'librcl') else cls.transport
        cls.params = cls.folder / 'params.yaml'
        cls.params.write_text(yaml.dump({
            '/**': {'ros__parameters': {'transport': cls.choice}},
            NODE: {'ros__parameters': {'fixed_frame': 'world', 'propagator': 'unscented', 'gyro_bias': [1e-5, 0.0, 0.0]}},
        }))
        arguments = ('namespace:=robot', f'params_file:={cls.params}', 'propagator:=first_order')
        cls.node = Program(cls.environment, 'ros2', *LAUNCH, 'attitude.launch.py', *arguments)
        cls.addClassCleanup(cls.node.close)
        cls.addClassCleanup(Program(cls.environment, *ROBOT, '--ros-args', '-r', '__ns:=/robot').close)
        cls.node.expect('[robot.mf_attitude]')

    def start(self, *command: str, **variables: str) -> Program:
        program = Program({**self.environment, **variables}, *command)
        self.addCleanup(program.close)
        return program

    def run_node(self, name: str, *arguments: str, **variables: str) -> Program:
        """A second node, which leaves TF to the first."""
        usual = ('-r', f'__node:={name}', '-p', f'transport:={self.choice}', '-p', 'publish_tf:=false')
        return self.start('ros2', *RUN, *usual, *arguments, **variables)

    def ros2(self, *arguments: str) -> str:
        done = subprocess.run(['ros2', *arguments], env=self.environment, text=True, timeout=PATIENCE_S, capture_output=True)
        self.assertEqual(0, done.returncode, done.stdout + done.stderr)
        return done.stdout or done.stderr

    def echo(self, topic: str, message_type: str) -> dict[str, Any]:
        output = self.ros2(*ECHO, '--once', topic, message_type)
        return next(yaml.safe_load_all(output))

    def need_services(self) -> None:
        if self.transport == 'dds' and self.middleware != 'rmw_cyclonedds_cpp':
            self.skipTest('the built-in transport serves only Cyclone clients')

    def assert_rolled(self, quaternion: dict[str, float]) -> None:
        self.assertGreater(abs(quaternion['x'] + quaternion['w']) / math.sqrt(2), math.cos(math.radians(2) / 2), quaternion)

    def test_the_first_log_line_names_the_transport(self) -> None:
        first = next(line for line in self.node.output.splitlines() if '[robot.mf_attitude]' in line)
        names = {'rcl': f'rcldotnet ({self.middleware})', 'librcl': f'librcl ({self.middleware})', 'dds': 'built-in DDS'}
        self.assertIn(f'Transport: {names[self.transport]}', first)

    def test_rosout_has_the_log_from_its_first_line_unless_it_is_disabled(self) -> None:
        self.run_node('quiet', '--disable-rosout-logs', '-r', '__ns:=/quiet').expect('Inputs:')
        rosout = self.start('ros2', *ECHO, '--qos-durability', 'transient_local', '--qos-depth', '100', '/rosout', 'rcl_interfaces/msg/Log')
        rosout.expect('level: 20\nname: robot.mf_attitude\nmsg: \'Transport: ')
        self.run_node('loud', '-r', '__ns:=/loud', '-p', 'use_mgg:=false')
        rosout.expect('level: 30\nname: loud.loud')
        self.assertNotIn('name: quiet', rosout.output)

    def test_after_ctrl_c_the_node_leaves_the_graph_at_once(self) -> None:
        watcher = self.start(sys.executable, str(Path(__file__).with_name('watcher.py')), 'brief')
        node = self.run_node('brief', '-r', '__ns:=/brief')
        watcher.expect('came')
        self.assertEqual(0, node.interrupt(), node.output)
        ended = time.monotonic()
        watcher.expect('went')
        self.assertLess(time.monotonic() - ended, 5)  # Half of the lease, which would remove it anyway.

    def test_topic_echo_shows_every_output(self) -> None:
        self.assertTrue(self.echo('/diagnostics', 'diagnostic_msgs/msg/DiagnosticArray')['status'])
        self.assert_rolled(self.echo('/robot/imu/data', 'sensor_msgs/msg/Imu')['orientation'])
        estimate = self.echo('/robot/imu/attitude', 'mf_msgs/msg/AttitudeEstimate')
        self.assert_rolled(estimate['mean'])
        self.assertGreater(estimate['f'][7], 0)
        transform, = self.echo('/tf', 'tf2_msgs/msg/TFMessage')['transforms']
        self.assertEqual(('world', 'imu_link'), (transform['header']['frame_id'], transform['child_frame_id']))
        self.assert_rolled(transform['transform']['rotation'])
        self.assertTrue(self.echo('/robot/imu/attitude_markers', 'visualization_msgs/msg/MarkerArray')['markers'])

    def test_node_list_and_info(self) -> None:
        def listed() -> set[str]:
            return set(self.ros2('node', 'list', *DIRECT).split())

        self.assertIn(NODE, listed())
        wait_for(lambda: 'a list that has the robot too', lambda: {NODE, '/robot/robot'} <= listed())
        info = self.ros2('node', 'info', *DIRECT, NODE)
        self.assertIn('/robot/imu/data_raw: sensor_msgs/msg/Imu', info)
        self.assertIn('/robot/imu/attitude: mf_msgs/msg/AttitudeEstimate', info)
        self.assertEqual(self.transport != 'dds' or self.middleware == 'rmw_cyclonedds_cpp', 'set_parameters' in info)

    def test_param_set_switches_the_propagator_and_refuses_a_bad_value(self) -> None:
        self.need_services()
        self.assertIn('first_order', self.ros2('param', 'get', *DIRECT, NODE, 'propagator'))
        self.assertIn('successful', self.ros2('param', 'set', *DIRECT, NODE, 'propagator', 'unscented'))
        self.assertRegex(self.ros2('param', 'set', *DIRECT, NODE, 'propagator', 'kalman'), 'failed.*unscented')
        self.assertIn('unscented', self.ros2('param', 'get', *DIRECT, NODE, 'propagator'))
        self.assert_rolled(self.echo('/robot/imu/data', 'sensor_msgs/msg/Imu')['orientation'])

    def test_param_list_describe_and_dump(self) -> None:
        self.need_services()
        self.assertIn('use_sim_time', self.ros2('param', 'list', *DIRECT, NODE))
        self.assertRegex(self.ros2('param', 'describe', *DIRECT, NODE, 'orientation_stddev'), r'(?s)Description: \w.*Min value')
        dump = self.ros2('param', 'dump', *DIRECT, NODE)
        self.assertEqual('world', yaml.safe_load(dump)[NODE]['ros__parameters']['fixed_frame'])
        saved = self.folder / 'dump.yaml'
        saved.write_text(dump.replace(NODE, '/**'))
        self.run_node('restored', '--params-file', str(saved)).expect('fixed_frame=world')

    def test_param_load_takes_the_nodes_own_dump(self) -> None:
        self.need_services()
        saved = self.folder / 'own_dump.yaml'
        saved.write_text(self.ros2('param', 'dump', *DIRECT, NODE))
        load = self.start('ros2', 'param', 'load', *DIRECT, NODE, str(saved))
        self.assertEqual(0, load.process.wait(PATIENCE_S), load.output)
        self.assertIn('fixed_frame successful', load.output)
        self.assertNotIn('failed', load.output)

    def test_the_reset_service_takes_an_f(self) -> None:
        self.need_services()
        call = ('service', 'call', f'{NODE}/reset', 'mf_msgs/srv/Reset')
        self.assertIn('success=True', self.ros2(*call, '{f: [9, 0, 0, 0, 0, -9, 0, 9, 0]}'))
        self.assertIn('success=False', self.ros2(*call, '{f: [1, 2]}'))

    def test_ros2_run_applies_each_remapping_once_and_ends_on_ctrl_c(self) -> None:
        node = self.run_node('second', '-r', 'imu/data_raw:=/robot/imu/data_raw', '-r', 'imu/data:=/hop', '-r', '/hop:=/too_far')
        self.assertEqual('imu_link', self.echo('/hop', 'sensor_msgs/msg/Imu')['header']['frame_id'])
        self.assertEqual(0, node.interrupt(), node.output)

    def test_a_parameter_file_of_imu_filter_madgwick_works_as_it_is(self) -> None:
        theirs = self.folder / 'imu_filter.yaml'
        values = {'gain': 0.1, 'zeta': 0.0, 'use_mag': False, 'remove_gravity_vector': True}
        theirs.write_text(yaml.dump({'imu_filter': {'ros__parameters': values}}))
        node = self.run_node('imu_filter', '--params-file', str(theirs), '-r', 'imu/data_raw:=/robot/imu/data_raw')
        node.expect('gain and zeta are not needed')
        imu = self.echo('/imu/data', 'sensor_msgs/msg/Imu')
        self.assert_rolled(imu['orientation'])
        self.assertLess(math.hypot(*imu['linear_acceleration'].values()), 0.5)

    def test_a_wrong_type_and_an_incompatible_qos_are_named(self) -> None:
        node = self.run_node('picky', '-r', 'imu/data_raw:=/robot/imu/data_raw', '-r', 'imu/mag:=/odd',
                             '-p', 'qos_overrides./robot/imu/data_raw.subscription.reliability:=reliable')
        node.expect('weaker reliability')
        self.start('ros2', 'topic', 'pub', '/odd', 'geometry_msgs/msg/Vector3Stamped')
        node.expect('published as geometry_msgs/msg/Vector3Stamped')

    def test_a_stalled_subscriber_does_not_hold_up_the_node(self) -> None:
        echo = ('ros2', *ECHO, '--field', 'header.stamp.sec', '/robot/imu/attitude', 'mf_msgs/msg/AttitudeEstimate')
        stalled, healthy = self.start(*echo), self.start(*echo)
        stalled.expect('---')
        healthy.expect('---')
        stalled.signal(signal.SIGSTOP)

        # A blocked writer would go on only when the stalled process's lease ran out, after 10 s or more.
        def seconds_answered() -> int:
            return len({word for word in healthy.output.split() if word.isdigit()})

        goal = seconds_answered() + 6
        started = time.monotonic()
        wait_for(lambda: 'more answers', lambda: seconds_answered() >= goal)
        self.assertLess(time.monotonic() - started, 9)

    def test_a_malformed_sample_is_reported_and_the_node_carries_on(self) -> None:
        node = self.run_node('fed_badly', '-r', '__ns:=/bad')
        self.start(*ROBOT, '--cut-short', '--ros-args', '-r', '__ns:=/bad')
        self.assertEqual('imu_link', self.echo('/bad/imu/data', 'sensor_msgs/msg/Imu')['header']['frame_id'])
        if (self.transport, self.middleware) != ('rcl', 'rmw_fastrtps_cpp'):  # Fast DDS discards it without a word.
            node.expect('middleware says' if self.transport == 'rcl' else 'not a valid')
        self.assertEqual(0, node.interrupt(), node.output)
        self.assertNotIn('repeated', node.output)  # A part of a sample would bring its stamp a second time.

    def test_enforced_security_without_keys_never_runs_open(self) -> None:
        node = self.run_node('secure', ROS_SECURITY_ENABLE='true', ROS_SECURITY_STRATEGY='Enforce', ROS_SECURITY_KEYSTORE=str(self.folder))
        self.assertEqual(1, node.process.wait(PATIENCE_S))
        self.assertRegex(node.output, '(?i)security')
        self.assertNotIn('   at ', node.output)

    def test_each_launch_file_applies_its_settings_and_ends_on_ctrl_c(self) -> None:
        logged = {
            'attitude': 'use_sim_time=true',
            'mavros_drone': 'gyro on /mavros_drone/mavros/imu/data_raw',
            'manipulator': 'camera on /manipulator/marker_pose',
            'ground_robot': 'motion_model=ground_vehicle',
        }
        for name, setting in logged.items():
            with self.subTest(name):
                own = [f'params_file:={self.params}'] if name == 'attitude' else []
                launch = self.start('ros2', *LAUNCH, f'{name}.launch.py', f'namespace:={name}', 'use_sim_time:=true', *own)
                launch.expect(f'[{name}.mf_attitude]')
                launch.expect(setting)
                self.assertEqual(0, launch.interrupt())
                self.assertIn('finished cleanly', launch.output)

    def test_in_a_parents_launch_file_neither_takes_the_others_settings(self) -> None:
        theirs = self.folder / 'navigation.yaml'
        sections = {'amcl': {'ros__parameters': {'max_particles': 2000}}, '/**': {'ros__parameters': {'use_sim_time': False}}}
        theirs.write_text(yaml.dump(sections))
        parent = str(Path(__file__).with_name('parent.launch.py'))
        launch = self.start('ros2', 'launch', parent, f'params_file:={theirs}')
        launch.expect('[rover.mf_attitude]: Settings')
        launch.expect("There is no parameter 'robot_radius'")
        self.assertIn('motion_model=ground_vehicle', launch.output)
        self.assertNotIn('no section matched', launch.output)
        self.assertEqual(0, launch.interrupt())

        launch = self.start('ros2', 'launch', parent)
        launch.expect("The parent has its own.yaml and true")
        launch.expect('[rover.mf_attitude]')  # Launch can miss a process that it is just starting when Ctrl-C comes.

    def test_a_params_file_for_this_node_replaces_a_stacks_own(self) -> None:
        launch = self.start('ros2', *LAUNCH, 'ground_robot.launch.py', 'namespace:=own', f'params_file:={self.params}')
        launch.expect('motion_model=general')

    def test_launch_plays_a_bag_into_the_node(self) -> None:
        if 'ros2bag' not in get_resources('packages'):
            self.skipTest('the sourced ROS 2 has no ros2 bag')
        bag = str(self.folder / 'bag')
        robot = self.start(*ROBOT)
        recorder = self.start('ros2', 'bag', 'record', '--output', bag, '/imu/data_raw', '/imu/mag')
        recorder.expect("Subscribed to topic '/imu/data_raw'")
        time.sleep(4)
        recorder.interrupt()
        robot.interrupt()
        arguments = (f'bag:={bag}', 'namespace:=played', 'use_sim_time:=true', f'params_file:={self.params}')
        self.start('ros2', *LAUNCH, 'attitude.launch.py', *arguments)
        self.assertEqual('imu_link', self.echo('/played/imu/data', 'sensor_msgs/msg/Imu')['header']['frame_id'])


class RclOnCyclone(Checks, unittest.TestCase):
    transport, middleware = 'rcl', 'rmw_cyclonedds_cpp'


class RclOnFastDds(Checks, unittest.TestCase):
    transport, middleware = 'rcl', 'rmw_fastrtps_cpp'


class LibrclOnCyclone(Checks, unittest.TestCase):
    transport, middleware = 'librcl', 'rmw_cyclonedds_cpp'


class LibrclOnFastDds(Checks, unittest.TestCase):
    transport, middleware = 'librcl', 'rmw_fastrtps_cpp'


class BuiltInWithCyclone(Checks, unittest.TestCase):
    transport, middleware = 'dds', 'rmw_cyclonedds_cpp'


class BuiltInWithFastDds(Checks, unittest.TestCase):
    transport, middleware = 'dds', 'rmw_fastrtps_cpp'
