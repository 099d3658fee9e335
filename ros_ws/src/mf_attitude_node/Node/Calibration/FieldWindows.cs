namespace MfAttitude.Node;

/// <summary>
/// Gathers the field's readings m for <see cref="IronFit"/>, without allocating. Within a window of a few seconds the gyro gives the sensor's
/// axes R, and the world's field R·(m + τ·ṁ − g − S·m) is constant. That is linear in 1, g, S and τ, so a window is kept as the covariance of their terms.
/// </summary>
/// <param name="capacity">How many of the latest windows are kept.</param>
internal sealed class FieldWindows(int capacity)
{
    /// <summary>Where the terms of m, g, S and τ start, and their number.</summary>
    public const int Offset = 1;
    public const int Soft = 4;
    public const int Latency = 13;
    public const int Terms = 14;

    /// <summary>Readings are averaged until the body has turned by this many radians, or this long has passed.</summary>
    private const double PointAngle = 0.1;
    private const double PointSeconds = 0.2;

    /// <summary>A window ends likewise, before the gyro's errors or another place have changed the field.</summary>
    private const double WindowAngle = 2.5;
    private const double WindowSeconds = 6;
    private const int FewestPoints = 4;

    /// <summary>That of a turn by 20°. Less may be the gyro's bias.</summary>
    private const double LeastTurning = 0.02;
    private const double LongestStepSeconds = 0.25;

    private readonly Window[] _windows = [.. Enumerable.Range(0, capacity).Select(_ => new Window())];
    private readonly Vec3[] _termSums = new Vec3[Terms];
    private readonly double[] _productSums = new double[Terms * Terms];
    private Rotation _attitude = Rotation.Identity;
    private Vec3 _rate;
    private double _seconds;
    private double _angle;
    private Point _sum;
    private int _readings;
    private Point _previous;
    private Point _middle;
    private int _pointsInARow;
    private (double Seconds, double Angle) _pointStart;
    private (double Seconds, double Angle) _windowStart;
    private int _points;
    private Vec3 _readingSum;
    private double _readingSquares;

    /// <summary>How many windows there have been.</summary>
    public long Count { get; private set; }

    public Window[] Kept => _windows[..(int)Math.Min(Count, capacity)];

    /// <summary>Takes the IMU's corrected rate over the step that ends at a time.</summary>
    public void Turn(double seconds, in Vec3 rate)
    {
        double step = seconds - _seconds;
        (_seconds, _rate) = (seconds, rate);
        if (step is < 0 or > LongestStepSeconds)
        {
            Break();
            return;
        }

        _attitude *= Rotation.Exp(step * rate);
        _angle += step * rate.Length;
    }

    public void Add(double seconds, in Vec3 reading, in Rotation imuFromSensor)
    {
        // A reading from another time would be held against the wrong axes.
        if (Math.Abs(seconds - _seconds) > LongestStepSeconds)
        {
            return;
        }

        Mat3 axes = (_attitude * Rotation.Exp((seconds - _seconds) * _rate) * imuFromSensor).ToMatrix();
        _sum = new(_sum.Seconds + seconds, _sum.Reading + reading, _sum.Axes + axes);
        _readings++;
        if (_angle - _pointStart.Angle >= PointAngle || _seconds - _pointStart.Seconds >= PointSeconds)
        {
            EndPoint();
        }
    }

    /// <summary>Ends the window, as the gyro has lost track or the readings are over.</summary>
    public void Break()
    {
        EndWindow();
        (_sum, _readings, _pointsInARow) = (default, 0, 0);
    }

    private void EndPoint()
    {
        Point next = new(_sum.Seconds / _readings, _sum.Reading / _readings, 1.0 / _readings * _sum.Axes);
        (_sum, _readings, _pointStart) = (default, 0, (_seconds, _angle));
        if (_seconds - _windowStart.Seconds >= WindowSeconds || (_angle - _windowStart.Angle >= WindowAngle && _points >= FewestPoints))
        {
            EndWindow();
        }

        if (++_pointsInARow > 2 && next.Seconds > _previous.Seconds)
        {
            AddPoint(_middle, (next.Reading - _previous.Reading) / (next.Seconds - _previous.Seconds));
        }

        (_previous, _middle) = (_middle, next);
    }

    private void AddPoint(in Point point, in Vec3 readingRate)
    {
        Span<Vec3> terms = stackalloc Vec3[Terms];
        terms[0] = point.Axes * point.Reading;
        terms[Latency] = point.Axes * readingRate;
        for (int row = 0; row < 3; row++)
        {
            terms[Offset + row] = -point.Axes.Column(row);
            for (int column = 0; column < 3; column++)
            {
                terms[Soft + (3 * row) + column] = point.Reading[column] * terms[Offset + row];
            }
        }

        for (int i = 0; i < Terms; i++)
        {
            _termSums[i] += terms[i];
            for (int j = 0; j < Terms; j++)
            {
                _productSums[(i * Terms) + j] += terms[i].Dot(terms[j]);
            }
        }

        _readingSum += point.Reading;
        _readingSquares += point.Reading.LengthSquared;
        _points++;
    }

    private void EndWindow()
    {
        double Covariance(int i, int j) => (_productSums[(i * Terms) + j] - (_termSums[i].Dot(_termSums[j]) / _points)) / _points;
        double turning = Covariance(Offset, Offset) + Covariance(Offset + 1, Offset + 1) + Covariance(Offset + 2, Offset + 2);
        if (_points >= FewestPoints && turning >= LeastTurning)
        {
            Window window = _windows[Count++ % capacity];
            window.Turning = turning;
            window.MeanReading = _readingSum / _points;
            window.ReadingVariance = (_readingSquares / _points) - window.MeanReading.LengthSquared;
            for (int i = 0; i < window.Covariance.Length; i++)
            {
                window.Covariance[i] = Covariance(i / Terms, i % Terms);
            }
        }

        Array.Clear(_termSums);
        Array.Clear(_productSums);
        (_points, _readingSum, _readingSquares, _windowStart) = (0, default, 0, (_seconds, _angle));
    }

    internal sealed class Window
    {
        /// <summary>Of the terms, row-major, summed over the world's axes.</summary>
        public double[] Covariance { get; } = new double[Terms * Terms];

        /// <summary>The variance of the sensor's three axes, summed: from 0 at rest to 3.</summary>
        public double Turning { get; set; }

        public Vec3 MeanReading { get; set; }

        public double ReadingVariance { get; set; }
    }

    private readonly record struct Point(double Seconds, Vec3 Reading, Mat3 Axes);
}
