"""Each stack's launch file, from its sensors' own topics to a correct attitude."""

import json
import os
import sys
import tempfile
import time
import unittest
from pathlib import Path

import yaml
from ament_index_python import get_package_prefix, get_package_share_path, get_resources
from harness import HAS_RCLDOTNET, MIDDLEWARES, PATIENCE_S, Program, loopback_environment, wait_for
from mf_msgs.msg import SensorUse

VEHICLE = (sys.executable, str(Path(__file__).with_name('vehicle.py')))
TRANSPORTS = {'librcl': 'librcl', 'dds': 'built-in DDS', **({'rcl': 'rcldotnet'} if HAS_RCLDOTNET else {})}


@unittest.skipUnless(MIDDLEWARES, 'the sourced ROS 2 has neither middleware')
class Stacks(unittest.TestCase):
    def setUp(self) -> None:
        self.middleware = MIDDLEWARES[-1]

    def start(self, environment: dict[str, str], *command: str) -> Program:
        program = Program(environment, *command)
        self.addCleanup(program.close)
        return program

    def edited_config(self, stack: str, changes: dict[str, object]) -> str:
        config = yaml.safe_load((get_package_share_path('mf_attitude_node') / 'config' / f'{stack}.yaml').read_text())
        config['/**']['ros__parameters'].update(changes)
        file = tempfile.NamedTemporaryFile('w', suffix='.yaml')
        self.addCleanup(file.close)
        yaml.dump(config, file)
        file.flush()
        return file.name

    def check(self, stack: str, frames: list[str], sensors: set[str], **changes: object) -> str:
        """Run a stack until it uses all the sensors and has the attitude, and return its log."""
        environment = loopback_environment(self.middleware)
        arguments = [f'params_file:={self.edited_config(stack, changes)}'] if changes else []
        launch = self.start(environment, 'ros2', 'launch', 'mf_attitude_node', f'{stack}.launch.py', *arguments)
        launch.expect('Inputs:')
        vehicle = self.start(environment, *VEHICLE, stack)

        def has_settled() -> bool:
            latest = [json.loads(line) for line in vehicle.output.split('\n')[:-1] if line.startswith('{')][-6:]
            return len(latest) == 6 and all(
                each['heading_known'] and each['error_degrees'] < 3 and each['frames'] == frames and sensors <= set(each['used'])
                for each in latest)

        wait_for(lambda: f'the attitude in:\n{vehicle.output[-1000:]}\n{launch.output}', has_settled)
        self.assertEqual(0, launch.interrupt())
        vehicle.interrupt()
        return launch.output

    def check_bag(self, stack: str, sensors: set[str]) -> None:
        """Record a vehicle that has no namespace, and play it into a stack that has one."""
        environment = loopback_environment(self.middleware)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        vehicle = self.start(environment, *VEHICLE, stack)
        recorder = self.start(environment, 'ros2', 'bag', 'record', '--all', '--output', f'{folder.name}/bag')
        recorder.expect("Subscribed to topic '/fmu" if stack == 'px4' else "imu/data_raw'")
        time.sleep(10)
        recorder.interrupt()
        vehicle.interrupt()

        echo = self.start(environment, 'ros2', 'topic', 'echo', '--no-daemon', '/played/imu/attitude', 'mf_msgs/msg/AttitudeEstimate')
        arguments = (f'{stack}.launch.py', 'namespace:=played', f'bag:={folder.name}/bag')
        launch = self.start(environment, 'ros2', 'launch', 'mf_attitude_node', *arguments)
        uses = [f'name: {sensor}\n  state: {SensorUse.USED}\n' for sensor in sensors]
        wait_for(lambda: f'{sensors} in:\n{echo.output[-1000:]}\n{launch.output}', lambda: all(use in echo.output for use in uses))
        self.assertEqual(0, launch.interrupt())
        echo.interrupt()

    @unittest.skipUnless('ros2bag' in get_resources('packages'), 'the sourced ROS 2 has no ros2 bag')
    def test_a_bag_follows_each_stack_into_its_namespace(self) -> None:
        stacks = {
            'ground_robot': {'gyro', 'magnetometer', 'wheels'},
            'mavros_drone': {'gyro', 'magnetometer', 'mocap', 'gnss'},
            'manipulator': {'gyro', 'kinematics', 'camera'},
            'px4': {'gyro', 'magnetometer'},
        }
        for stack, sensors in stacks.items():
            with self.subTest(stack):
                self.check_bag(stack, sensors)

    def test_a_parents_remappings_reach_a_stack_and_the_stacks_stay_inside_it(self) -> None:
        parent = str(Path(__file__).with_name('sibling.launch.py'))
        for stack, imu in {'mavros_drone': '/mavros/imu/data_raw', 'px4': '/fmu/out/sensor_combined'}.items():
            with self.subTest(stack):
                launch = self.start(loopback_environment(self.middleware), 'ros2', 'launch', parent, f'included:={stack}.launch.py')
                launch.expect('[mf_attitude]: Inputs')
                launch.expect('[sibling]: Inputs')
                self.assertRegex(launch.output, rf'\[mf_attitude]: Inputs.*gyro on {imu}.*magnetometer on /compass')
                self.assertRegex(launch.output, r'\[sibling]: Inputs.*gyro on /imu/data_raw')
                self.assertEqual(0, launch.interrupt())

    def test_ground_robot(self) -> None:
        self.check('ground_robot', ['odom', 'base_link'], {'gyro', 'magnetometer', 'wheels'})

    def test_ground_robot_finds_its_heading_from_fixes_with_no_compass(self) -> None:
        self.check('ground_robot', ['odom', 'base_link'], {'wheels', 'gnss'}, use_mag=False, velocity_sources=['wheels', 'gnss'])

    def test_mavros_drone(self) -> None:
        self.check('mavros_drone', ['map', 'base_link'], {'gyro', 'magnetometer', 'mocap', 'gnss'})

    def test_manipulator(self) -> None:
        self.check('manipulator', ['world', 'tool0'], {'gyro', 'kinematics', 'camera'})

    def test_px4(self) -> None:
        self.check('px4', ['map', 'base_link'], {'gyro', 'accelerometer', 'magnetometer'})

    def test_px4_with_its_sources_on_each_transport(self) -> None:
        sources = {'attitude_sources': ['visual_odometry', 'autopilot'], 'velocity_sources': ['visual_velocity']}
        sensors = {'gyro', 'magnetometer', 'visual_odometry', 'autopilot', 'visual_velocity'}
        for transport, name in TRANSPORTS.items():
            with self.subTest(transport):
                self.assertIn(f'Transport: {name}', self.check('px4', ['map', 'base_link'], sensors, transport=transport, **sources))

    def test_without_px4_msgs_a_transport_that_needs_it_says_so(self) -> None:
        environment = loopback_environment(self.middleware)
        prefix = get_package_prefix('px4_msgs')
        if prefix == get_package_prefix('rclpy'):
            self.skipTest('px4_msgs is installed with ROS 2 itself')
        prefixes = environment['AMENT_PREFIX_PATH'].split(os.pathsep)
        environment['AMENT_PREFIX_PATH'] = os.pathsep.join(each for each in prefixes if each != prefix)
        run = ('ros2', 'run', 'mf_attitude_node', 'mf-attitude', '--ros-args', '-p', 'imu_type:=px4_msgs/msg/SensorCombined')

        demanding = self.start(environment, *run, '-p', 'transport:=librcl')
        self.assertEqual(1, demanding.process.wait(PATIENCE_S))
        self.assertIn('no sourced workspace has px4_msgs', demanding.output)
        automatic = self.start(environment, *run)
        automatic.expect('no sourced workspace has px4_msgs')
        self.assertIn('built-in DDS', automatic.output)
