// The least that a ROS 2 node can do with the benchmark's load: it reads imu/data_raw and imu/mag, and sends each IMU sample back as
// imu/data. Its QoS is the node's. It also sends the empty diagnostics by which the peer knows that it has been found.

#include <diagnostic_msgs/msg/diagnostic_array.h>
#include <rcl/error_handling.h>
#include <rcl/rcl.h>
#include <sensor_msgs/msg/imu.h>
#include <sensor_msgs/msg/magnetic_field.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static volatile sig_atomic_t stopping;
static rcl_node_t node;

static void stop(int signal_number) { stopping = signal_number; }

static void check(rcl_ret_t status) {
  if (status != RCL_RET_OK && status != RCL_RET_TIMEOUT) {
    fprintf(stderr, "rcl-echo: %s\n", rcl_get_error_string().str);
    exit(1);
  }
}

static rcl_subscription_t subscribe(const char* topic, const rosidl_message_type_support_t* type) {
  rcl_subscription_t subscription = rcl_get_zero_initialized_subscription();
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos.reliability = RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
  options.qos.depth = 1000;
  check(rcl_subscription_init(&subscription, &node, type, topic, &options));
  return subscription;
}

static rcl_publisher_t advertise(const char* topic, const rosidl_message_type_support_t* type) {
  rcl_publisher_t publisher = rcl_get_zero_initialized_publisher();
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos.depth = 100;
  check(rcl_publisher_init(&publisher, &node, type, topic, &options));
  return publisher;
}

int main(void) {
  rcl_init_options_t init_options = rcl_get_zero_initialized_init_options();
  rcl_context_t context = rcl_get_zero_initialized_context();
  rcl_node_options_t node_options = rcl_node_get_default_options();
  check(rcl_init_options_init(&init_options, rcl_get_default_allocator()));
  check(rcl_init(0, NULL, &init_options, &context));
  check(rcl_node_init(&node, "echo", "/", &context, &node_options));

  rcl_subscription_t imus = subscribe("imu/data_raw", ROSIDL_GET_MSG_TYPE_SUPPORT(sensor_msgs, msg, Imu));
  rcl_subscription_t fields = subscribe("imu/mag", ROSIDL_GET_MSG_TYPE_SUPPORT(sensor_msgs, msg, MagneticField));
  rcl_publisher_t echoes = advertise("imu/data", ROSIDL_GET_MSG_TYPE_SUPPORT(sensor_msgs, msg, Imu));
  rcl_publisher_t signs_of_life = advertise("/diagnostics", ROSIDL_GET_MSG_TYPE_SUPPORT(diagnostic_msgs, msg, DiagnosticArray));
  sensor_msgs__msg__Imu* imu = sensor_msgs__msg__Imu__create();
  sensor_msgs__msg__MagneticField* field = sensor_msgs__msg__MagneticField__create();
  diagnostic_msgs__msg__DiagnosticArray* diagnostics = diagnostic_msgs__msg__DiagnosticArray__create();
  rcl_wait_set_t waiting = rcl_get_zero_initialized_wait_set();
  check(rcl_wait_set_init(&waiting, 2, 0, 0, 0, 0, 0, &context, rcl_get_default_allocator()));

  signal(SIGTERM, stop);
  for (time_t last_sign = 0; !stopping;) {
    check(rcl_wait_set_clear(&waiting));
    check(rcl_wait_set_add_subscription(&waiting, &imus, NULL));
    check(rcl_wait_set_add_subscription(&waiting, &fields, NULL));
    check(rcl_wait(&waiting, RCL_MS_TO_NS(100)));
    if (waiting.subscriptions[0] && rcl_take(&imus, imu, NULL, NULL) == RCL_RET_OK) check(rcl_publish(&echoes, imu, NULL));
    if (waiting.subscriptions[1] && rcl_take(&fields, field, NULL, NULL) != RCL_RET_OK) rcl_reset_error();
    if (time(NULL) != last_sign) {
      last_sign = time(NULL);
      check(rcl_publish(&signs_of_life, diagnostics, NULL));
    }
  }

  check(rcl_wait_set_fini(&waiting));
  check(rcl_subscription_fini(&imus, &node));
  check(rcl_subscription_fini(&fields, &node));
  check(rcl_publisher_fini(&echoes, &node));
  check(rcl_publisher_fini(&signs_of_life, &node));
  check(rcl_node_fini(&node));
  check(rcl_shutdown(&context));
  check(rcl_context_fini(&context));
}
