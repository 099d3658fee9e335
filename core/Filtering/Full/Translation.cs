namespace MfAttitude.Full;

/// <summary>
/// Finds tilt from the accelerometer without taking its reading for "up". The reading is integrated to a velocity,
/// which a tilt error makes grow without end, and the motion model says what that velocity can be.
/// Noises are densities, per √Hz, so that nothing depends on a rate.
/// </summary>
internal struct Translation
{
    /// <summary>The accelerometer, in m/s²: its noise, its bias at the start, and the bias's growth per √s.</summary>
    private const double AccelNoise = 0.005;
    private const double AccelBiasDeviation = 0.07;
    private const double AccelBiasWalk = 3e-4;

    /// <summary>Agitation is the mean square of how acceleration departs from its recent mean. It rises faster than it falls.</summary>
    private const double AccelerationMemorySeconds = 0.8;
    private const double AgitationRiseSeconds = 0.1;
    private const double AgitationFallSeconds = 0.2;
    private const double FirstAgitation = 0.7;

    /// <summary>General: velocity is zero, give or take a floor in m/s, and a share of the recent speed, for which agitation stands in at first.</summary>
    private const double StillNoise = 0.01;
    private const double NoisePerAgitation = 0.5;
    private const double NoisePerSpeed = 1.3;
    private const double SpeedMemorySeconds = 6;
    private const double FirstSpeed = 0.25;

    /// <summary>A steady velocity cannot be felt, so the general model forgets one over this time.</summary>
    private const double VelocityMemorySeconds = 60;

    /// <summary>Multirotor: drag in 1/s and its drift per √s, the noise of the drag law in m/s², and how loosely airspeed is zero in m/s.</summary>
    private const double TypicalDrag = 0.39;
    private const double DragDeviation = 0.07;
    private const double DragWalk = 0.003;
    private const double DragNoise = 0.045;
    private const double AirspeedNoise = 5;

    /// <summary>Multirotor: the squared density of vibration, remembered this long, counts this many times in the noise of the velocity and of the drag law.</summary>
    private const double VibrationMemorySeconds = 1;
    private const double NoisePerVibration = 5;

    /// <summary>Ground vehicle: slip in m/s, and its shares of speed and of agitation.</summary>
    private const double SlipNoise = 0.02;
    private const double SlipPerSpeed = 0.02;
    private const double SlipPerAgitation = 0.1;

    /// <summary>Ground vehicle: how loosely speed is steady in m/s², and how much that loosens while it plainly is not.</summary>
    private const double CruiseNoise = 0.1;
    private const double CruisePerAgitation = 0.3;
    private const double CruisePerManoeuvre = 17;
    private const double ManoeuvreMemorySeconds = 2;
    private const double RoadSpeedNoise = 100;

    private double _age;
    private double _seconds;
    private Vec3 _velocityChange;
    private Mat3 _axes;
    private Vec3 _meanAcceleration;
    private double _agitation;
    private double _speedSquared;
    private double _manoeuvre;
    private Vec3 _lastForce;
    private double _vibration;

    public static void SetPriors(ref ConditionalGaussian x)
    {
        x.Restart3(X.AccelBias, Vec3.Zero, AccelBiasDeviation);
        x.Restart(X.Gravity, Estimator.Gravity, 0.3);
        x.Restart(X.Drag, TypicalDrag, DragDeviation);
    }

    /// <summary>Forgets the motion, as when the axes that it was measured in turn out to be wrong.</summary>
    public void Restart(ref ConditionalGaussian x, MotionModel model)
    {
        this = new() { _agitation = FirstAgitation };
        x.Restart3(X.Velocity, Vec3.Zero, model switch { MotionModel.GroundVehicle => 15, MotionModel.Multirotor => 3, _ => FirstSpeed });
    }

    public void Predict(ref ConditionalGaussian x, in ImuSums imu, in Mat3 axes, FilterOptions options)
    {
        (double seconds, bool general) = (imu.ForceSeconds, options.MotionModel == MotionModel.General);
        double keep = general ? 1 - Smoothing.Share(seconds, VelocityMemorySeconds) : 1, noise = options.AccelNoiseDensity ?? AccelNoise;
        Vec3 impulse = imu.ForceInWorld - (seconds * (axes * x.Mean.Get3(X.AccelBias)));
        Vec3 change = impulse - (seconds * x.Mean[X.Gravity] * Vec3.UnitZ), velocity = (keep * x.Mean.Get3(X.Velocity)) + change;

        // A pinned heading has no error, so the gyro's bias about the vertical turns the velocity instead.
        Vec3 swerve = x.HeadingIsPinned && !general ? seconds * Vec3.UnitZ.Cross(velocity) : Vec3.Zero;
        x.Evolve(X.Velocity, keep, impulse.Cross(Vec3.UnitX), [new(X.AccelBias, -seconds * axes.Row0), new(X.GyroBias, swerve.X * axes.Row2)]);
        x.Evolve(X.Velocity + 1, keep, impulse.Cross(Vec3.UnitY), [new(X.AccelBias, -seconds * axes.Row1), new(X.GyroBias, swerve.Y * axes.Row2)]);
        if (!general)
        {
            x.Evolve(X.Velocity + 2, keep, impulse.Cross(Vec3.UnitZ), [new(X.AccelBias, -seconds * axes.Row2), new(X.Gravity, -seconds)]);
            x.AddNoise(X.Gravity, 1, AccelBiasWalk * AccelBiasWalk * seconds);
        }

        x.Mean.Set3(X.Velocity, general ? velocity with { Z = 0 } : velocity);
        x.AddNoise(X.Velocity, general ? 2 : 3, Math.Max(noise * noise, NoisePerVibration * _vibration) * seconds);
        x.AddNoise(X.AccelBias, 3, x.Variance(X.AccelBias) < 0.04 ? AccelBiasWalk * AccelBiasWalk * seconds : 0);
        _seconds += seconds;
        _velocityChange += change;
        _axes = axes;
    }

    public void Observe(ref ConditionalGaussian x, in FisherAttitude attitude, in Mat3 axesNow, in Vec3 forceInBody, FilterOptions options)
    {
        if (_seconds == 0)
        {
            return;
        }

        Vec3 acceleration = _velocityChange / _seconds, surprise = acceleration - _meanAcceleration;
        _meanAcceleration += Smoothing.Share(_seconds, Math.Min(_age, AccelerationMemorySeconds)) * surprise;
        double agitation = _age == 0 ? _agitation : surprise.LengthSquared;
        _agitation += Smoothing.Share(_seconds, agitation > _agitation ? AgitationRiseSeconds : AgitationFallSeconds) * (agitation - _agitation);
        _age += _seconds;
        Rotation imuFromVehicle = options.VehicleFromImu.Inverse();
        switch (options.MotionModel)
        {
            case MotionModel.Multirotor:
                x.AddNoise(X.Drag, 1, x.Variance(X.Drag) < DragDeviation * DragDeviation ? DragWalk * DragWalk * _seconds : 0);
                MeasureVibration(forceInBody, imuFromVehicle * Vec3.UnitZ);
                ObserveDrag(ref x, forceInBody, imuFromVehicle * Vec3.UnitX);
                ObserveDrag(ref x, forceInBody, imuFromVehicle * Vec3.UnitY);
                ObserveNoVelocity(ref x, 3, AirspeedNoise * AirspeedNoise);
                break;
            case MotionModel.GroundVehicle:
                ObserveNoSlip(ref x, axesNow * (imuFromVehicle * Vec3.UnitY));
                ObserveNoSlip(ref x, axesNow * (imuFromVehicle * Vec3.UnitZ));
                ObserveCruising(ref x, attitude, _axes * (imuFromVehicle * Vec3.UnitX), acceleration);
                break;
            default:
                _speedSquared += Smoothing.Share(_seconds, SpeedMemorySeconds) * (x.Mean.Get3(X.Velocity).LengthSquared - _speedSquared);
                double unmeasured = _age < 10 * SpeedMemorySeconds ? NoisePerAgitation * NoisePerAgitation * _agitation * Math.Exp(-_age / SpeedMemorySeconds) : 0;
                ObserveNoVelocity(ref x, 2, (StillNoise * StillNoise) + (NoisePerSpeed * NoisePerSpeed * _speedSquared) + unmeasured);
                break;
        }

        (_seconds, _velocityChange) = (0, Vec3.Zero);
    }

    private readonly void ObserveNoVelocity(ref ConditionalGaussian x, int axes, double densitySquared)
    {
        for (int axis = 0; axis < axes; axis++)
        {
            x.Observe(-x.Mean[X.Velocity + axis], densitySquared / _seconds, Vec3.Zero, [new(X.Velocity + axis, 1)]);
        }
    }

    /// <summary>Drag changes smoothly, so what changes from one update to the next, across the thrust axis, is vibration.</summary>
    private void MeasureVibration(in Vec3 forceInBody, in Vec3 thrustAxis)
    {
        double densitySquared = (forceInBody - _lastForce).Cross(thrustAxis).LengthSquared * _seconds / 4;
        _vibration += _age > _seconds ? Smoothing.Share(_seconds, VibrationMemorySeconds) * (densitySquared - _vibration) : 0;
        _lastForce = forceInBody;
    }

    /// <summary>Across the thrust axis, the specific force is −drag·velocity.</summary>
    private readonly void ObserveDrag(ref ConditionalGaussian x, in Vec3 forceInBody, in Vec3 axisInBody)
    {
        (Vec3 axis, Vec3 v, double drag) = (_axes * axisInBody, x.Mean.Get3(X.Velocity), x.Mean[X.Drag]);
        double residual = axisInBody.Dot(forceInBody - x.Mean.Get3(X.AccelBias)) + (drag * axis.Dot(v));
        x.Observe(residual, Math.Max(DragNoise * DragNoise, NoisePerVibration * _vibration) / _seconds, -drag * axis.Cross(v), [new(X.Velocity, -drag * axis), new(X.AccelBias, axisInBody), new(X.Drag, -axis.Dot(v))]);
        x.Mean[X.Drag] = Math.Clamp(x.Mean[X.Drag], 0.05, 2);
    }

    /// <summary>Wheels allow no velocity sideways or upwards, but for slip and an imperfect mounting.</summary>
    private readonly void ObserveNoSlip(ref ConditionalGaussian x, in Vec3 axis)
    {
        Vec3 v = x.Mean.Get3(X.Velocity);
        double densitySquared = (SlipNoise * SlipNoise) + (SlipPerSpeed * SlipPerSpeed * (v.LengthSquared + x.Variance(X.Velocity) + x.Variance(X.Velocity + 1))) + (SlipPerAgitation * SlipPerAgitation * _agitation);
        x.Observe(-axis.Dot(v), densitySquared / _seconds, axis.Cross(v), [new(X.Velocity, axis)]);
    }

    /// <summary>Most of the time speed is steady. A forward acceleration that pitch cannot explain is a manoeuvre, and is ignored.</summary>
    private void ObserveCruising(ref ConditionalGaussian x, in FisherAttitude attitude, in Vec3 forward, in Vec3 acceleration)
    {
        Vec3 slope = (Estimator.Gravity * Vec3.UnitZ).Cross(forward);
        ReadOnlySpan<Term> terms = [new(X.AccelBias, -_axes.TransposeTimes(forward))];
        double unexplained = Math.Pow(forward.Dot(_meanAcceleration), 2) - (4 * x.Variance(attitude.Covariance, slope, terms));
        _manoeuvre = Math.Max(unexplained, _manoeuvre * (1 - Smoothing.Share(_seconds, ManoeuvreMemorySeconds)));
        double densitySquared = (CruiseNoise * CruiseNoise) + (CruisePerAgitation * CruisePerAgitation * _agitation) + (CruisePerManoeuvre * CruisePerManoeuvre * _manoeuvre);
        x.Observe(-forward.Dot(acceleration), densitySquared / _seconds, slope, terms);
        x.Observe(-forward.Dot(x.Mean.Get3(X.Velocity)), RoadSpeedNoise * RoadSpeedNoise / _seconds, Vec3.Zero, [new(X.Velocity, forward)]);
    }
}
