namespace MfAttitude.Diagnosis;

/// <summary>
/// A sensor of a vector v that is fixed in the world.
/// With the gyro's turn dθ, it obeys dv = −(s·H·dθ + c·dt) × (v − b + δ·v̇), where
/// H is a choice of axes, s the gyro's scale, c its bias, b the sensor's offset and δ its lag. To first order that is linear in dv,
/// dθ·vᵀ, dθ·v̇ᵀ, dθ, v·dt and dt, so the sums of their products are all that any H needs.
/// </summary>
/// <param name="imu">What it is held against.</param>
/// <param name="hasOffset">Whether b may be of any size, as hard iron is. Otherwise it is taken to be zero.</param>
internal sealed class DirectionWitness(ImuHistory imu, bool hasOffset) : LinearWitness(Axes.Count, imperfectShare: 0.002)
{
    private const double ShortestStepSeconds = 0.03;
    private const double LongestStepSeconds = 0.6;
    private const double LargestStepAngle = 1.5;
    private const double WildChange = 0.5;
    private const double SpanSeconds = 0.2;

    /// <summary>In 1/s²: a lag of 0.1 s costs as much as missing a tenth of the change's energy.</summary>
    private const double LagPenalty = 10;

    // Where each term starts among the features.
    private const int Change = 0;
    private const int TurnByVector = 3;
    private const int Turn = 12;
    private const int Vector = 15;
    private const int Time = 18;
    private const int TurnByChange = 19;
    private const int Features = 28;

    // Where each unknown starts in the regression. Drift is c × b, and Offset is s·b.
    private const int Drift = 0;
    private const int Bias = 3;
    private const int Lag = 6;
    private const int Offset = 7;
    private const int Predicted = 10;
    private const int Observed = 11;
    private const int Columns = 12;

    private readonly double[] _span = new double[Features];
    private readonly double[] _halfSmoothed = new double[Features];
    private readonly double[] _smoothed = new double[Features];
    private readonly double[] _products = new double[Features * Features];
    private readonly double[] _normal = new double[Columns * Columns];
    private double _unit;
    private double _previousSeconds = double.NegativeInfinity;
    private Vec3 _previous;
    private Vec3 _previousTurn;
    private Mat3 _forceByVector;
    private Vec3 _forceSum;

    public void Add(double seconds, in Vec3 reading)
    {
        double step = seconds - _previousSeconds;
        if (Math.Abs(step) < ShortestStepSeconds || !imu.Covers(seconds, seconds))
        {
            return;
        }

        _unit = _unit > 0 ? _unit : reading.Length;
        Vec3 vector = reading / _unit;
        Vec3 turn = imu.TurnAt(seconds);
        if (step is > 0 and < LongestStepSeconds && _previousSeconds >= imu.WholeSince)
        {
            AddStep(step, turn - _previousTurn, vector);
        }

        _previousSeconds = seconds;
        _previous = vector;
        _previousTurn = turn;
    }

    public bool Allows(Axes own, Axes gyro) => !IsCredible || Allows(Misfit(Fits[own.TurnFrom(gyro).Index]));

    public override bool Agrees() => Allows(Axes.Identity, Axes.Identity);

    public override void Reset()
    {
        base.Reset();
        Array.Clear(_span);
        Array.Clear(_halfSmoothed);
        Array.Clear(_smoothed);
        Array.Clear(_products);
        _unit = 0;
        _previousSeconds = double.NegativeInfinity;
        _forceByVector = default;
        _forceSum = default;
    }

    /// <summary>The sum of force·(v − b)ᵀ, whose trace tells whether the vector points up or down.</summary>
    public Mat3 ForceByVector()
    {
        Axes best = Axes.Identity;
        foreach (Axes axes in Axes.All)
        {
            best = Misfit(Fits[axes.Index]) < Misfit(Fits[best.Index]) ? axes : best;
        }

        // The larger penalty keeps an offset near zero along an axis that the motion does not show.
        TurnFit fit = Fit(best, offsetPenalty: 3e-3);
        Span<double> offset = stackalloc double[3];
        for (int axis = 2; hasOffset && fit.Scale > 0 && axis >= 0; axis--)
        {
            ReadOnlySpan<double> row = _normal.AsSpan((Offset + axis) * Columns, Columns);
            double rest = (row[Observed] / fit.Scale) - row[Predicted];
            for (int later = axis + 1; later < 3; later++)
            {
                rest -= row[Offset + later] * offset[later];
            }

            offset[axis] = rest / row[Offset + axis];
        }

        return _forceByVector - Mat3.Outer(_forceSum, new(offset[0], offset[1], offset[2]));
    }

    protected override void Refit()
    {
        Energy = SumOfSquares(Change) / MotionSeconds;
        RateEnergy = SumOfSquares(Turn) / MotionSeconds;
        foreach (Axes axes in Axes.All)
        {
            Fits[axes.Index] = Fit(axes, offsetPenalty: 1e-7);
        }
    }

    private static Vec3 At(double[] features, int start) => new(features[start], features[start + 1], features[start + 2]);

    private void Accumulate(int start, in Vec3 value)
    {
        _span[start] += value.X;
        _span[start + 1] += value.Y;
        _span[start + 2] += value.Z;
    }

    private double Product(int a, int b) => _products[(Math.Min(a, b) * Features) + Math.Max(a, b)];

    private double SumOfSquares(int start) => Product(start, start) + Product(start + 1, start + 1) + Product(start + 2, start + 2);

    private void AddStep(double seconds, in Vec3 turn, in Vec3 vector)
    {
        double angleSquared = turn.LengthSquared;

        // A leap that no turn explains is a wild reading, and its square would outweigh minutes of sound ones.
        double largestChange = (WildChange + (4 * Math.Sqrt(angleSquared))) * Math.Min(vector.Length, _previous.Length);
        if (angleSquared > LargestStepAngle * LargestStepAngle || (vector - _previous).Length > largestChange)
        {
            return;
        }

        // About the middle of the chord, the turn counts as 2·tan(θ/2).
        Vec3 chordTurn = turn / (1 - (angleSquared / 12));
        Vec3 middle = 0.5 * (vector + _previous);
        Accumulate(Change, vector - _previous);
        Accumulate(TurnByVector, chordTurn.X * middle);
        Accumulate(TurnByVector + 3, chordTurn.Y * middle);
        Accumulate(TurnByVector + 6, chordTurn.Z * middle);
        Vec3 rate = (vector - _previous) / seconds;
        Accumulate(TurnByChange, chordTurn.X * rate);
        Accumulate(TurnByChange + 3, chordTurn.Y * rate);
        Accumulate(TurnByChange + 6, chordTurn.Z * rate);
        Accumulate(Turn, chordTurn);
        Accumulate(Vector, seconds * middle);
        _span[Time] += seconds;
        if (_span[Time] >= SpanSeconds)
        {
            CloseSpan();
        }
    }

    private void CloseSpan()
    {
        double seconds = _span[Time];
        double decay = Math.Exp(-seconds / SmoothingSeconds);
        double gain = (1 - decay) / seconds;
        for (int i = 0; i < Features; i++)
        {
            _halfSmoothed[i] = (decay * _halfSmoothed[i]) + (gain * _span[i]);
            _smoothed[i] = (decay * _smoothed[i]) + ((1 - decay) * _halfSmoothed[i]);
            _span[i] = 0;
        }

        if (At(_smoothed, Turn).Length > MovingRate || At(_smoothed, Change).Length > MovingRate * _previous.Length)
        {
            AddMotion(seconds);
        }
    }

    private void AddMotion(double seconds)
    {
        double fade = CountMotion(seconds);
        for (int i = 0; i < Features; i++)
        {
            Span<double> row = _products.AsSpan(i * Features, Features);
            double weighted = seconds * _smoothed[i];
            for (int j = i; j < Features; j++)
            {
                row[j] = (fade * row[j]) + (weighted * _smoothed[j]);
            }
        }

        Vec3 force = seconds * imu.ForceAt(_previousSeconds);
        _forceByVector = (fade * _forceByVector) + Mat3.Outer(force, _previous);
        _forceSum = (fade * _forceSum) + force;
    }

    /// <summary>Least squares, with all but the scale eliminated.</summary>
    private TurnFit Fit(Axes axes, double offsetPenalty)
    {
        Array.Clear(_normal);
        for (int axis = 0; axis < 3; axis++)
        {
            AddEquation(axes, axis);
        }

        if (hasOffset)
        {
            Eliminate(Drift, penalty: 0);
        }

        Eliminate(Bias, BiasPenalty);
        EliminateOne(Lag, LagPenalty * Energy * MotionSeconds);
        if (hasOffset)
        {
            Eliminate(Offset, offsetPenalty);
        }

        double Mean(int row, int column) => _normal[(row * Columns) + column] / MotionSeconds;
        return new(Mean(Observed, Observed), Mean(Predicted, Observed), Mean(Predicted, Predicted));
    }

    /// <summary>Adds one component of the equation to the upper triangle of the normal equations.</summary>
    private void AddEquation(Axes axes, int i)
    {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        int gyroJ = Math.Abs(axes[j]) - 1;
        int gyroK = Math.Abs(axes[k]) - 1;
        ReadOnlySpan<(int Column, int Feature, int Sign)> terms =
        [
            (Drift + i, Time, 1),
            (Bias + j, Vector + k, -1),
            (Bias + k, Vector + j, 1),
            (Lag, TurnByChange + (3 * gyroJ) + k, -Math.Sign(axes[j])),
            (Lag, TurnByChange + (3 * gyroK) + j, Math.Sign(axes[k])),
            (Offset + k, Turn + gyroJ, Math.Sign(axes[j])),
            (Offset + j, Turn + gyroK, -Math.Sign(axes[k])),
            (Predicted, TurnByVector + (3 * gyroJ) + k, -Math.Sign(axes[j])),
            (Predicted, TurnByVector + (3 * gyroK) + j, Math.Sign(axes[k])),
            (Observed, Change + i, 1),
        ];
        foreach ((int row, int rowFeature, int rowSign) in terms)
        {
            foreach ((int column, int feature, int sign) in terms)
            {
                if (column >= row)
                {
                    _normal[(row * Columns) + column] += rowSign * sign * Product(rowFeature, feature);
                }
            }
        }
    }

    /// <summary>Eliminates three unknowns, which are held near zero by a share of their own weight.</summary>
    private void Eliminate(int start, double penalty)
    {
        const int Diagonal = Columns + 1;
        double trace = _normal[start * Diagonal] + _normal[(start + 1) * Diagonal] + _normal[(start + 2) * Diagonal];
        for (int pivot = start; pivot < start + 3; pivot++)
        {
            EliminateOne(pivot, 0.5 * penalty * trace);
        }
    }

    private void EliminateOne(int pivot, double ridge)
    {
        Span<double> pivotRow = _normal.AsSpan(pivot * Columns, Columns);
        pivotRow[pivot] += ridge + 1e-12;
        for (int row = pivot + 1; row < Columns; row++)
        {
            double factor = pivotRow[row] / pivotRow[pivot];
            for (int column = row; column < Columns; column++)
            {
                _normal[(row * Columns) + column] -= factor * pivotRow[column];
            }
        }
    }
}
