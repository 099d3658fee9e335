# A multirotor on PX4's uXRCE-DDS bridge. See docs/stacks/px4.md.
/**:
  ros__parameters:
    imu_type: px4_msgs/msg/SensorCombined
    # For a rover ground_vehicle, and for a plane or a VTOL general.
    motion_model: multirotor
    # The position estimator owns the drone's transform.
    publish_tf: false
    fixed_frame: map
    # PX4 does not bridge vehicle_magnetometer by default. If yours does not, set this to false.
    use_mag: true
    # Radians, positive east. PX4's own heading is from true north.
    declination: 0.0

    # Name any of mocap, visual_odometry and autopilot.
    attitude_sources: ['']
    mocap:
      topic: fmu/in/vehicle_mocap_odometry
      type: px4_msgs/msg/VehicleOdometry
    visual_odometry:
      topic: fmu/in/vehicle_visual_odometry
      type: px4_msgs/msg/VehicleOdometry
    # It comes from the same IMU and repeats its errors, so each reading gets little weight.
    autopilot:
      topic: fmu/out/vehicle_attitude
      type: px4_msgs/msg/VehicleAttitude
      stddev: 0.2
