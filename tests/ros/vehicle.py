"""The sensors of the stack that the first argument names, on a level body that faces YAW. It prints the node's estimates as JSON."""

import contextlib
import json
import math
import random
import sys

import rclpy
from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped, TwistStamped, Vector3
from mf_msgs.msg import AttitudeEstimate, SensorUse
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from sensor_msgs.msg import Imu, MagneticField, NavSatFix
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

YAW = 2.2
STEP_S = 0.02
GRAVITY = 9.81
FIELD_TESLA = (20e-6 * math.sin(YAW), 20e-6 * math.cos(YAW), -44e-6)
METRES_PER_DEGREE = (111_319.5, 110_574.3)  # East and north, at the equator.

HEADING = Quaternion(z=math.sin(YAW / 2), w=math.cos(YAW / 2))
UPSIDE_DOWN = Quaternion(x=1.0, w=0.0)
ALIGNED = Quaternion(w=1.0)

SENSOR_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
PX4_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STATIC_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Triple = tuple[float, float, float]


def noisy(values: Triple, deviation: float) -> list[float]:
    return [random.gauss(value, deviation) for value in values]


def vector(values: Triple, deviation: float) -> Vector3:
    return Vector3(**dict(zip('xyz', noisy(values, deviation))))


def flipped(values: Triple) -> Triple:
    return values[0], -values[1], -values[2]


class Vehicle(Node):
    """Its stamps count its steps, so a busy machine does not change what it measures."""

    def __init__(self, stack: str) -> None:
        super().__init__('vehicle')
        self._outputs = {}
        self._step = 0
        self._estimates = 0
        self._send_sensors = getattr(self, stack)
        self.create_subscription(AttitudeEstimate, 'imu/attitude', self._print, 100)
        self.create_timer(STEP_S, self._advance)

    def ground_robot(self) -> None:
        """Stands for 3 s, then surges straight ahead. Its IMU is upside down."""
        phase = max(self._step * STEP_S - 3, 0)
        distance, speed, acceleration = 2 * (phase - math.sin(phase)), 2 * (1 - math.cos(phase)), 2 * math.sin(phase)
        self._place(('base_link', 'imu_link', UPSIDE_DOWN), ('base_link', 'gps', ALIGNED))
        odometry = Odometry(header=self._header('odom'), child_frame_id='base_link')
        odometry.twist.twist.linear.x = speed
        self._send('odom', odometry)
        if self._step % 10 == 0:
            east, north = distance * math.cos(YAW) / METRES_PER_DEGREE[0], distance * math.sin(YAW) / METRES_PER_DEGREE[1]
            self._send('gps/fix', NavSatFix(header=self._header('gps'), latitude=north, longitude=30 + east))
        self._send('imu/mag', MagneticField(header=self._header('imu_link'), magnetic_field=vector(flipped(FIELD_TESLA), 1e-7)))
        self._send('imu/data_raw', self._imu('imu_link', flipped((acceleration, 0, GRAVITY))))

    def mavros_drone(self) -> None:
        if self._step % 10 == 0:
            course = TwistStamped(header=self._header('map'))
            course.twist.linear.x, course.twist.linear.y, _ = noisy((0, 0, 0), 0.05)
            self._send('mavros/global_position/raw/gps_vel', course)
        self._send('mavros/vision_pose/pose', self._pose('map'))
        self._send('mavros/imu/mag', MagneticField(header=self._header('base_link'), magnetic_field=vector(FIELD_TESLA, 1e-7)))
        self._send('mavros/imu/data_raw', self._imu('base_link'))

    def manipulator(self) -> None:
        self._place(('tool0', 'imu_link', UPSIDE_DOWN), ('tool0', 'marker', ALIGNED), ('world', 'camera', ALIGNED))
        self._send('/tf', self._transforms(('world', 'tool0', HEADING)), QoSProfile(depth=100))
        self._send('marker_pose', self._pose('camera'))
        self._send('imu/data_raw', self._imu('imu_link', flipped((0, 0, GRAVITY))))

    def px4(self) -> None:
        from px4_msgs.msg import SensorCombined, VehicleAttitude, VehicleMagnetometer, VehicleOdometry

        stamp_us = self._stamp().nanoseconds // 1000
        half_azimuth = (math.pi / 2 - YAW) / 2
        q = [math.cos(half_azimuth), 0.0, 0.0, math.sin(half_azimuth)]
        gauss = [1e4 * tesla for tesla in noisy(flipped(FIELD_TESLA), 1e-7)]
        odometry = VehicleOdometry(timestamp=stamp_us, pose_frame=1, q=q, velocity_frame=3, velocity=noisy((0, 0, 0), 0.05))
        imu = SensorCombined(timestamp=stamp_us, gyro_rad=noisy((0, 0, 0), 1e-3), accelerometer_m_s2=noisy((0, 0, -GRAVITY), 0.02))
        self._send('fmu/in/vehicle_visual_odometry', odometry)
        self._send('fmu/out/vehicle_attitude', VehicleAttitude(timestamp=stamp_us, q=q), PX4_QOS)
        self._send('fmu/out/vehicle_magnetometer', VehicleMagnetometer(timestamp=stamp_us, magnetometer_ga=gauss), PX4_QOS)
        self._send('fmu/out/sensor_combined', imu, PX4_QOS)

    def _advance(self) -> None:
        self._step += 1
        self._send_sensors()

    def _print(self, estimate: AttitudeEstimate) -> None:
        self._estimates += 1
        if self._estimates % 25 == 0:
            cos_half_error = abs(estimate.mean.z * HEADING.z + estimate.mean.w * HEADING.w)
            print(json.dumps({
                'error_degrees': math.degrees(2 * math.acos(min(cos_half_error, 1))),
                'heading_known': estimate.heading_known,
                'frames': [estimate.header.frame_id, estimate.child_frame_id],
                'used': [sensor.name for sensor in estimate.sensors if sensor.state == SensorUse.USED],
            }))

    def _send(self, topic: str, message: object, qos: QoSProfile = SENSOR_QOS) -> None:
        if topic not in self._outputs:
            self._outputs[topic] = self.create_publisher(type(message), topic, qos)
        self._outputs[topic].publish(message)

    def _stamp(self) -> Time:
        return Time(nanoseconds=1_000_000_000 + self._step * round(STEP_S * 1e9))

    def _header(self, frame: str) -> Header:
        return Header(stamp=self._stamp().to_msg(), frame_id=frame)

    def _imu(self, frame: str, force: Triple = (0, 0, GRAVITY)) -> Imu:
        return Imu(header=self._header(frame), angular_velocity=vector((0, 0, 0), 1e-3), linear_acceleration=vector(force, 0.02))

    def _pose(self, frame: str) -> PoseStamped:
        pose = PoseStamped(header=self._header(frame))
        pose.pose.orientation = HEADING
        return pose

    def _transforms(self, *links: tuple[str, str, Quaternion]) -> TFMessage:
        message = TFMessage()
        for parent, child, rotation in links:
            message.transforms.append(TransformStamped(header=self._header(parent), child_frame_id=child))
            message.transforms[-1].transform.rotation = rotation
        return message

    def _place(self, *links: tuple[str, str, Quaternion]) -> None:
        if self._step == 1:
            self._send('/tf_static', self._transforms(*links), STATIC_QOS)


def main() -> None:
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Vehicle(sys.argv[1]))


if __name__ == '__main__':
    main()
