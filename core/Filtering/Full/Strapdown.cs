using System.Runtime.CompilerServices;

namespace MfAttitude.Full;

/// <summary>All the work that each sample costs: turning the mean by the corrected rate, and adding to a few sums in world axes.</summary>
internal struct Strapdown
{
    /// <summary>The mean now, as a quaternion and as a matrix.</summary>
    public Rotation Mean;
    public Mat3 Axes;

    public ImuSums Imu;
    public RawSums Raw;
    public FieldSums Field;
    public Clipping Clipping;

    /// <summary>The deviation in radians of an angle that the gyro has just lost by clipping.</summary>
    public double LostAngle;

    private Vec3 _gyroBias;
    private Mat3 _rateFromReading;
    private Vec3 _rate;
    private Vec3 _reading;
    private Vec3 _lastReading;
    private Vec3 _lastChange;
    private double _secondsInSample;

    /// <summary>The time between the last two samples.</summary>
    public double StepSeconds { readonly get; private set; }

    /// <summary>Carries on from a corrected mean, with the latest estimate of the gyro's errors.</summary>
    public void Align(in Rotation mean, in StateVector x)
    {
        Mean = mean;
        Axes = mean.ToMatrix();
        _gyroBias = x.Get3(X.GyroBias);
        _rateFromReading = Mat3.Identity - x.Get3x3(X.GyroScale);
    }

    /// <summary>Integrates a sample's step, or the part of it up to some other sensor's stamp.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Turn(in Vec3 reading, double seconds)
    {
        _reading = reading;
        _rate = _rateFromReading * (reading - _gyroBias);
        Mean *= Rotation.Exp(seconds * _rate);
        Axes = Mean.ToMatrix();
        _secondsInSample += seconds;
        Imu.Seconds += seconds;
        Imu.Turn += seconds * _rate;
        Imu.Axes += seconds * Axes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndSample()
    {
        double seconds = _secondsInSample;
        if (seconds > 0)
        {
            Vec3 change = _reading - _lastReading;
            LostAngle += Clipping.Add(_reading, change, seconds);
            Raw.Seconds += seconds;
            Raw.Rate += seconds * _reading;
            Raw.Kinks += (change - _lastChange).LengthSquared * seconds * seconds;

            // Where samples were lost, the rate was somewhere between the readings on either side.
            Imu.UnseenVariance += seconds > 0.02 + (2 * StepSeconds) && StepSeconds > 0 ? change.LengthSquared * seconds * seconds / 4 : 0;
            (_lastReading, _lastChange, StepSeconds, _secondsInSample) = (_reading, change, seconds, 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddForce(in Vec3 force, double seconds)
    {
        // Like the rate, the force describes the middle of its step.
        Imu.ForceInWorld += Axes * (seconds * (force - (0.5 * Math.Min(seconds, _secondsInSample) * _rate.Cross(force))));
        Raw.Force += seconds * force;
        Raw.ForceSeconds += seconds;
        Imu.ForceSeconds += seconds;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddField(in Vec3 field, double seconds)
    {
        Field.InWorld += Axes * (seconds * field);
        Field.Axes += seconds * Axes;
        Field.Seconds += seconds;
    }
}

/// <summary>Integrals over time since the belief was last propagated.</summary>
internal struct ImuSums
{
    public double Seconds;
    public Vec3 Turn;
    public Mat3 Axes;
    public double UnseenVariance;
    public double ForceSeconds;
    public Vec3 ForceInWorld;
}

/// <summary>Integrals over time of the raw readings since the last update. Kinks are the gyro's squared second differences, in rad².</summary>
internal struct RawSums
{
    public double Seconds;
    public Vec3 Rate;
    public double Kinks;
    public double ForceSeconds;
    public Vec3 Force;
}

/// <summary>Integrals over time of the magnetometer's readings, and of the attitudes at which they were taken.</summary>
internal struct FieldSums
{
    public double Seconds;
    public Vec3 InWorld;
    public Mat3 Axes;

    /// <summary>Follows a correction of the mean.</summary>
    public void Turn(in Rotation turn) => (InWorld, Axes) = (turn * InWorld, turn.ToMatrix() * Axes);
}
