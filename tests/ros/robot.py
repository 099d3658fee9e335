"""An IMU that lies still, rolled by 90°. With --cut-short it also sends the start of each sample alone."""

import contextlib
import sys

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu, MagneticField


def main() -> None:
    rclpy.init()
    node = rclpy.create_node('robot')
    imus = node.create_publisher(Imu, 'imu/data_raw', qos_profile_sensor_data)
    fields = node.create_publisher(MagneticField, 'imu/mag', 10)
    imu, field = Imu(), MagneticField()
    imu.header.frame_id = field.header.frame_id = 'imu_link'
    imu.angular_velocity.x, imu.linear_acceleration.y = 1e-4, 9.81
    field.magnetic_field.x, field.magnetic_field.y, field.magnetic_field.z = 1e-8, -44e-6, -20e-6

    def publish() -> None:
        imu.header.stamp = field.header.stamp = node.get_clock().now().to_msg()
        field.magnetic_field.x *= -1  # A reading that never changed would count only once.
        fields.publish(field)
        imus.publish(imu)
        if '--cut-short' in sys.argv:
            imus.publish(serialize_message(imu)[:40])

    node.create_timer(0.01, publish)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == '__main__':
    main()
