# Every parameter, at its default. A file of your own needs only those that you change.
/**:
  ros__parameters:

    # ---- Filter

    # full also learns sensor errors and rejects disturbances. basic is the paper's filter, with fixed noise and nothing added.
    # Takes one of full, basic.
    filter: full

    # How the belief is carried along the gyro's rotation.
    # Takes one of first_order, unscented.
    propagator: first_order

    # What full may assume of the motion. The body's x must point forward and its z up, so set body_frame if the IMU's do not.
    # Takes one of general, multirotor, ground_vehicle.
    motion_model: general

    # Gyro noise in rad/s/√Hz, for all axes or for each. Unset, full learns it and basic takes a typical value.
    # Takes 1 or 3 numbers from 0 to 1000.
    # gyro_noise_density:

    # Accelerometer noise in m/s²/√Hz. Unset, full learns it and basic takes a typical value.
    # Takes a number from 1e-6 to 1000.
    # accel_noise_density:

    # Noise on the field's direction in rad/√Hz. Unset, full learns it and basic takes a typical value.
    # Takes a number from 1e-6 to 1000.
    # mag_noise_density:

    # F at the first IMU sample, row-major, in the published frames. Zeros is the uniform distribution.
    # Takes 9 numbers from -1e11 to 1e11.
    initial_f: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]

    # ---- Inputs

    # Take tilt from the accelerometer.
    # Takes true or false.
    use_accel: true

    # Take heading from imu/mag. The node also runs while none comes.
    # Takes true or false.
    use_mag: true

    # Multiplies incoming rates. For degrees per second, 0.0174533.
    # Takes a number from -1e6 to 1e6.
    gyro_scale: 1.0

    # A second sensor_msgs/Imu topic that carries the acceleration, for drivers that send it apart from the rate.
    # Takes text.
    accel_topic: ''

    # Use a rate, acceleration or orientation even if its covariance starts with -1, which marks it absent.
    # Takes true or false.
    use_absent_fields: false

    # If positive, the step in seconds between IMU samples, whatever their stamps say.
    # Takes a number from 0 to 30.
    constant_dt: 0.0

    # A longer step between IMU stamps is a gap, which is not integrated. As long a step backward is a restart.
    # Takes a number from 0.001 to 60.
    max_step_seconds: 0.5

    # How late a measurement may come and still be applied at its own stamp.
    # Takes a number from 0 to 60.
    history_seconds: 1.0

    # The names of sensors that measure a whole attitude. Each has the parameters of an attitude source.
    # Takes a list of names.
    attitude_sources: [absolute]

    # The names of sensors that measure one known direction, as a sun sensor does. Each has the parameters of a direction source.
    # Takes a list of names.
    # direction_sources: []

    # ---- Each attitude source

    # Its topic. The type TFMessage always reads /tf.
    # Takes text.
    # NAME.topic: imu/absolute_attitude

    # Its message type. TFMessage follows the chain of transforms from fixed_frame.
    # Takes one of geometry_msgs/msg/PoseStamped, geometry_msgs/msg/PoseWithCovarianceStamped, geometry_msgs/msg/QuaternionStamped, geometry_msgs/msg/TransformStamped, nav_msgs/msg/Odometry, sensor_msgs/msg/Imu, mf_msgs/msg/AttitudeEstimate, tf2_msgs/msg/TFMessage.
    # NAME.type: geometry_msgs/msg/PoseStamped

    # Its noise in radians about each axis. With neither this nor noise_f, the message's own uncertainty counts, or 0.035 if it has none.
    # Takes a number from 1e-5 to 1000.
    # NAME.stddev:

    # Its noise as the paper's F_Z, row-major, which may be biased.
    # Takes 9 numbers from -1e11 to 1e11.
    # NAME.noise_f:

    # The frame whose attitude it gives. Empty means the one that the message names, or else the body.
    # Takes text.
    # NAME.frame: ''

    # It gives the pose of a fixed thing as seen from the robot, as a camera on the robot does of a marker on a wall.
    # Takes true or false.
    # NAME.inverse: false

    # ---- Each direction source

    # Its geometry_msgs/Vector3Stamped topic. Required.
    # Takes text.
    # NAME.topic:

    # The direction in the published world, of any length but zero. Required.
    # Takes 3 numbers from -1e20 to 1e20.
    # NAME.reference:

    # The paper's b, which is 1/σ² for σ radians of noise. Required.
    # Takes a number from 0 to 1e11.
    # NAME.concentration:

    # The paper's B: a rotation matrix, row-major.
    # Takes 9 numbers from -1.001 to 1.001.
    # NAME.bias:

    # ---- Calibration

    # The gyro bias in rad/s from which full starts to learn.
    # Takes 3 numbers from -5 to 5.
    gyro_bias: [0.0, 0.0, 0.0]

    # The gyro's scale error and misalignment from which full starts to learn, row-major.
    # Takes 9 numbers from -0.3 to 0.3.
    gyro_scale_error: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]

    # Taken from the field's x, in the unit of its readings.
    # Takes a finite number.
    mag_bias_x: 0.0

    # Taken from the field's y, in the unit of its readings.
    # Takes a finite number.
    mag_bias_y: 0.0

    # Taken from the field's z, in the unit of its readings.
    # Takes a finite number.
    mag_bias_z: 0.0

    # A file that gets the learnt values of this group when the node or a replay ends, and at a call of ~/save_calibration. Load it with --params-file.
    # Takes text.
    save_calibration_to: ''

    # ---- Frames and outputs

    # The axes of the published world.
    # Takes one of enu, nwu, ned.
    world_frame: enu

    # Radians added to yaw.
    # Takes a number from -1000 to 1000.
    yaw_offset: 0.0

    # Radians taken from yaw: the magnetic declination, positive east for enu and nwu, positive west for ned.
    # Takes a number from -1000 to 1000.
    declination: 0.0

    # The frame whose attitude is published, found through /tf_static. Empty means the IMU's.
    # Takes text.
    body_frame: ''

    # The name of the world, in TF and in imu/attitude.
    # Takes text.
    fixed_frame: odom

    # Broadcast the attitude from fixed_frame to the body.
    # Takes true or false.
    publish_tf: true

    # Broadcast its inverse instead, with fixed_frame as the child.
    # Takes true or false.
    reverse_tf: false

    # If positive, imu/data reports this deviation in radians about each axis, in place of the filter's covariance.
    # Takes a number from 0 to 1000.
    orientation_stddev: 0.0

    # Take gravity out of the acceleration in imu/data.
    # Takes true or false.
    remove_gravity_vector: false

    # Publish the attitude of the latest acceleration and field alone, unfiltered.
    # Takes true or false.
    stateless: false

    # Also publish imu/rpy/filtered and imu/rpy/raw.
    # Takes true or false.
    publish_debug_topics: false

    # ---- Node

    # rcl is rcldotnet, and dds the built-in Cyclone DDS. auto takes rcl where the workspace has it.
    # Takes one of auto, rcl, dds.
    transport: auto

    # Take the node's own time from /clock. The filter always goes by the stamps.
    # Takes true or false.
    use_sim_time: false

    # Accepted from imu_filter_madgwick's files, and not needed.
    # Takes a finite number.
    # gain:

    # Accepted from imu_filter_madgwick's files, and not needed.
    # Takes a finite number.
    # zeta:

    # ---- QoS, where END is publisher or subscription

    # system_default keeps the node's choice.
    # Takes one of system_default, reliable, best_effort.
    # qos_overrides./TOPIC.END.reliability: system_default

    # system_default keeps the node's choice.
    # Takes one of system_default, volatile, transient_local.
    # qos_overrides./TOPIC.END.durability: system_default

    # Always keep_last, so that memory stays bounded.
    # Takes one of system_default, keep_last.
    # qos_overrides./TOPIC.END.history: system_default

    # How many messages may wait.
    # Takes a whole number from 1 to 10000.
    # qos_overrides./TOPIC.END.depth:
