// Calls every function of the header from C++, rightly and wrongly. Its status is 0 if each gives what the header says.
#include <cassert>
#include <cmath>
#include <cstring>
#include <initializer_list>
#include <thread>

#include "mf_attitude.h"

namespace {

const double still[3] = {0, 0, 0}, up[3] = {0, 0, 9.81}, wild[3] = {NAN, 0, 0};

bool refused(mf_status status, const char *cause) { return status == MF_INVALID_ARGUMENT && std::strstr(mf_last_error(), cause); }

void refuses_bad_arguments(mf_filter *filter) {
  mf_filter *other = filter;
  const double zeros[4] = {};
  assert(refused(mf_create(static_cast<mf_motion_model>(3), &other), "MotionModel") && other == nullptr);
  assert(refused(mf_create(MF_GENERAL, nullptr), "filter must not be NULL"));
  assert(refused(mf_add_imu(nullptr, 0, still, up), "filter must not be NULL"));
  assert(refused(mf_add_imu(filter, 0, nullptr, up), "gyro must not be NULL"));
  assert(refused(mf_add_imu(filter, 0, wild, up), "finite"));
  assert(refused(mf_add_magnetic_field(filter, 0, still), "field"));
  assert(refused(mf_add_attitude(filter, 0, zeros, 0.1), "quaternion"));
  assert(refused(mf_add_body_velocity(filter, 0, still, -1), "stddev"));
  assert(refused(mf_add_world_velocity(filter, 0, wild, 1), "velocity"));
  assert(refused(mf_get_estimate(filter, nullptr), "estimate must not be NULL"));
  assert(refused(mf_estimate_batch(MF_GENERAL, false, 1, nullptr, still, up, nullptr, nullptr, nullptr, nullptr, nullptr), "NULL"));
  std::thread([] { assert(*mf_last_error() == '\0'); }).join();
}

void follows_a_measured_attitude(mf_filter *filter) {
  const double north[4] = {0, 0, std::sqrt(0.5), std::sqrt(0.5)}, turning[3] = {0, 0, 1};
  int64_t stamp_ns = 0;
  for (; stamp_ns < 3000000000; stamp_ns += 10000000) {
    assert(mf_add_imu(filter, stamp_ns, still, up) == MF_OK);
    assert(mf_add_attitude(filter, stamp_ns, north, 0.02) == MF_OK);
    assert(mf_add_body_velocity(filter, stamp_ns, still, 0.1) == MF_OK);
    assert(mf_add_world_velocity(filter, stamp_ns, still, 0.1) == MF_OK);
  }
  assert(mf_add_attitude(filter, 0, north, 0.02) == MF_DROPPED);
  assert(mf_add_imu(filter, stamp_ns, turning, nullptr) == MF_OK);

  mf_estimate estimate;
  assert(mf_get_estimate(filter, &estimate) == MF_OK);
  assert(estimate.heading_known && estimate.jump_count >= 0 && estimate.jump_count < 5);
  assert(std::abs(estimate.quaternion[2] * north[2] + estimate.quaternion[3] * north[3]) > 0.999);
  assert(estimate.f[3] > 0 && estimate.f[1] < 0 && estimate.covariance[8] > 0 && estimate.covariance[8] < 0.01);
  assert(std::abs(estimate.rate[2] - 1) < 0.01);
}

}  // namespace

int main() {
  mf_filter *filter = nullptr;
  assert(std::strchr(mf_version(), '.') && mf_create(MF_GENERAL, &filter) == MF_OK);
  refuses_bad_arguments(filter);
  follows_a_measured_attitude(filter);
  for (mf_filter *each : {filter, static_cast<mf_filter *>(nullptr)}) mf_destroy(each);
}
