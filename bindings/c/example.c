/* cc example.c -Idist -Ldist -Wl,-rpath,"$PWD/dist" -lmf_attitude */
#include <stdio.h>

#include "mf_attitude.h"

int main(void) {
  const double gyro[3] = {0, 0, 0}, accel[3] = {0, 0, 9.81}, mag[3] = {20, 0, -44}; /* Level, with x to the north. */
  mf_filter *filter = NULL;
  mf_estimate estimate;
  mf_status status = mf_create(MF_GENERAL, &filter);
  for (int64_t stamp_ns = 0; stamp_ns < 5000000000 && status <= MF_DROPPED; stamp_ns += 5000000) {
    status = mf_add_magnetic_field(filter, stamp_ns, mag);
    if (status <= MF_DROPPED) status = mf_add_imu(filter, stamp_ns, gyro, accel);
  }
  if (status == MF_OK) status = mf_get_estimate(filter, &estimate);
  mf_destroy(filter);
  if (status != MF_OK) {
    fprintf(stderr, "%s\n", mf_last_error());
    return 1;
  }
  const double *q = estimate.quaternion;
  printf("x %.3f y %.3f z %.3f w %.3f heading_known %d\n", q[0], q[1], q[2], q[3], estimate.heading_known);
  return 0;
}
