/* The attitude filter of mf-attitude, for C and C++. Link with -lmf_attitude.
 *
 * Units are SI. The world is east, north (magnetic), up, and the body is the IMU. A quaternion is x, y, z, w, and turns the body
 * into the world. Matrices are row-major. Use a filter from one thread at a time. */
#ifndef MF_ATTITUDE_H
#define MF_ATTITUDE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum mf_status {
  MF_OK = 0,
  MF_DROPPED = 1,          /* The measurement is valid, but came over a second late, too early, or in a flood. */
  MF_INVALID_ARGUMENT = 2, /* The filter can still be used. */
  MF_FAILED = 3            /* Anything else, such as a lack of memory. */
} mf_status;

typedef enum mf_motion_model {
  MF_GENERAL = 0,
  MF_MULTIROTOR = 1, /* This and the next need the IMU's x to point forward, and its z up. */
  MF_GROUND_VEHICLE = 2
} mf_motion_model;

typedef struct mf_filter mf_filter;

typedef struct mf_estimate {
  double quaternion[4];
  double f[9];          /* The matrix Fisher parameter. */
  double covariance[9]; /* In rad^2, about the world's axes. */
  double rate[3];       /* The latest gyro reading, less the errors that have been learnt. */
  int32_t jump_count;   /* Rises when the attitude jumps rather than moves. */
  bool heading_known;   /* To about 30 degrees. Until it first is, yaw counts from the start. */
} mf_estimate;

/* Such as "0.1.0". */
const char *mf_version(void);

/* The cause of this thread's latest MF_INVALID_ARGUMENT or MF_FAILED, or "". It is valid until the next one. */
const char *mf_last_error(void);

mf_status mf_create(mf_motion_model motion_model, mf_filter **filter);

/* Does nothing with NULL. */
void mf_destroy(mf_filter *filter);

/* Advances to a sample, and allocates nothing. Stamps must not go back. At rest accel points up; it may be NULL. */
mf_status mf_add_imu(mf_filter *filter, int64_t stamp_ns, const double gyro[3], const double accel[3]);

/* The following are applied at their own stamps, though they come early or late. Add one before the IMU sample of the same stamp
 * for that sample's estimate to include it. */

/* In the IMU's axes and any one unit. A repeated value counts once, and three NaNs are no reading. */
mf_status mf_add_magnetic_field(mf_filter *filter, int64_t stamp_ns, const double mag[3]);

/* A measured attitude of the IMU, with its deviation about each axis in radians. */
mf_status mf_add_attitude(mf_filter *filter, int64_t stamp_ns, const double quaternion[4], double stddev);

/* The IMU's velocity along its own axes, as from odometry. */
mf_status mf_add_body_velocity(mf_filter *filter, int64_t stamp_ns, const double velocity[3], double stddev);

/* The IMU's velocity towards east, north and up, as from GNSS. */
mf_status mf_add_world_velocity(mf_filter *filter, int64_t stamp_ns, const double velocity[3], double stddev);

/* The estimate as the latest mf_add_imu left it. */
mf_status mf_get_estimate(const mf_filter *filter, mf_estimate *estimate);

/* Runs a new filter over n samples. gyro, accel and mag are n x 3, and the last two may be NULL. The outputs are n x 4, n x 9, n x 9
 * and n. With smooth, each estimate uses later samples too. */
mf_status mf_estimate_batch(mf_motion_model motion_model, bool smooth, size_t n, const int64_t *stamps_ns, const double *gyro,
                            const double *accel, const double *mag, double *quaternion, double *f, double *covariance,
                            bool *heading_known);

#ifdef __cplusplus
}
#endif

#endif
