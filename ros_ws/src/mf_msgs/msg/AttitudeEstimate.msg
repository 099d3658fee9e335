# A belief about an attitude R, which rotates vectors of child_frame_id into header.frame_id.
# Matrices are row-major.

std_msgs/Header header
string child_frame_id

# The mean of R.
geometry_msgs/Quaternion mean

# The matrix Fisher parameter: the density of R is proportional to exp(trace(F^T R)). Zeros is the uniform distribution.
float64[9] f

# The covariance in rad^2 of the small rotation from the mean to R, about the axes of header.frame_id.
float64[9] covariance

# False while nothing has measured heading. Yaw is then relative to the start.
bool heading_known

# Grows whenever the mean jumps rather than moves: at a reset, and when the filter abandons a wrong belief.
uint32 jump_count

# What the filter has learnt of the IMU, in the IMU's own frame.
# The true rate is (I - gyro_scale_error) (reading - gyro_bias), in rad/s.
geometry_msgs/Vector3 gyro_bias
float64[9] gyro_scale_error

# The magnetometer's whole offset, in the frame and unit of its readings.
geometry_msgs/Vector3 hard_iron

# Every sensor that is switched on. The names and their order are fixed while the node runs.
SensorUse[] sensors
