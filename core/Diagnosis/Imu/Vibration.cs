namespace MfAttitude.Diagnosis;

/// <summary>Measures how hard an IMU is shaken, as autopilots do: the RMS of its readings above 5 Hz, and how many were clipped.</summary>
internal sealed class Vibration
{
    private const double CutoffSeconds = 1 / (2 * Math.PI * 5);
    private const double MemorySeconds = 2;

    /// <summary>The means over this time differ by what is slow enough to be integrated as motion, and too fast to be a manoeuvre.</summary>
    private const double SwaySeconds = 0.1;

    /// <summary>In m/s²: no accelerometer's range is smaller.</summary>
    private const double SmallestRange = 19;

    private (Vec3 Rate, Vec3 Force) _slow;
    private (double Rate, double Force) _squares;
    private Vec3 _impulse;
    private Vec3 _lastMean;
    private Vec3 _tipping;
    private Vec3 _lastTipping;
    private double _swaySquared;
    private double _spanSeconds;
    private double _seconds;
    private double _range;
    private long _timesAtRange;

    /// <summary>In m/s² and rad/s, over the last seconds.</summary>
    public double ForceLevel => Math.Sqrt(_squares.Force);

    public double RateLevel => Math.Sqrt(_squares.Rate);

    public double HighestForceLevel { get; private set; }

    /// <summary>In m/s²: the RMS change of the force across the vehicle's z axis, from one of those means to the next.</summary>
    public double Sway => Math.Sqrt(_swaySquared);

    /// <summary>How many readings reached the end of the sensor's range.</summary>
    public long ClippedForces { get; set; }

    public long ClippedRates { get; set; }

    public void Add(in Vec3 rate, in Vec3 force, double seconds, in Rotation vehicleFromImu)
    {
        double quick = _seconds > 0 ? seconds / (seconds + CutoffSeconds) : 1;
        double slow = seconds / (seconds + MemorySeconds);
        _seconds += seconds;
        _slow = (_slow.Rate + (quick * (rate - _slow.Rate)), _slow.Force + (quick * (force - _slow.Force)));
        _squares.Rate += slow * ((rate - _slow.Rate).LengthSquared - _squares.Rate);
        _squares.Force += slow * ((force - _slow.Force).LengthSquared - _squares.Force);
        _impulse += seconds * force;
        _tipping += seconds * force.Cross(rate);
        _spanSeconds += seconds;
        if (_spanSeconds > 0.99 * SwaySeconds)
        {
            // On a bench or in a hand, the force tips with the body. And one landing must not count for long.
            Vec3 mean = (vehicleFromImu * _impulse).Horizontal / _spanSeconds;
            Vec3 tipping = (vehicleFromImu * _tipping).Horizontal;
            double swaySquared = Math.Min((mean - _lastMean).LengthSquared, (mean - _lastMean - (0.5 * (tipping + _lastTipping))).LengthSquared);
            _swaySquared += 0.5 * SwaySeconds / MemorySeconds * (Math.Min(swaySquared, 2 + (2 * _squares.Force)) - _swaySquared);
            HighestForceLevel = Math.Max(HighestForceLevel, ForceLevel);
            (_lastMean, _lastTipping) = (mean, tipping);
            (_impulse, _tipping, _spanSeconds) = (default, default, 0);
        }
    }

    /// <summary>Whether a force is the largest so far on some axis, to the bit, more often than rounding would make it.</summary>
    public bool IsAtRange(in Vec3 force)
    {
        double peak = Math.Max(Math.Abs(force.X), Math.Max(Math.Abs(force.Y), Math.Abs(force.Z)));
        _timesAtRange = peak > _range ? 1 : _timesAtRange + (peak == _range ? 1 : 0);
        _range = Math.Max(_range, peak);
        return peak == _range && _timesAtRange > 3 && peak > SmallestRange && Sway + ForceLevel > 1;
    }
}
