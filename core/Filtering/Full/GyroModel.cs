namespace MfAttitude.Full;

/// <summary>What is believed of the gyro: the priors and drift of its bias and scale, its noise, and what a rest says of them.</summary>
internal struct GyroModel
{
    public GyroNoise Noise;

    /// <summary>Standard deviations at the start, and their growth per √s.</summary>
    private const double BiasDeviation = 0.05;
    private const double BiasWalk = 2e-5;
    private const double ScaleDeviation = 0.004;
    private const double ScaleWalk = 1e-5;

    /// <summary>The deviation of the bias about the vertical while it is held, and the cosine of the lean that frees it.</summary>
    private const double HeldDeviation = 0.004;
    private const double FreeingLean = 0.85;

    /// <summary>In rad/s: how well the other sensors must know the bias before a steady rate counts as one, unless it is this near to it anyway.</summary>
    private const double SettledDeviation = 0.0015;
    private const double HarmlessRate = 0.005;
    private const double LongestWaitSeconds = 30;

    private RestDetector _rest;
    private Vec3 _heldAxis;
    private bool _wasFreed;

    public static GyroModel Start(ref ConditionalGaussian x, in Calibration calibration)
    {
        x.Restart3(X.GyroBias, calibration.GyroBias, BiasDeviation);
        x.Restart3(X.GyroScale, calibration.GyroScaleError.Row0, ScaleDeviation);
        x.Restart3(X.GyroScale + 3, calibration.GyroScaleError.Row1, ScaleDeviation);
        x.Restart3(X.GyroScale + 6, calibration.GyroScaleError.Row2, ScaleDeviation);
        return new() { Noise = GyroNoise.Initial };
    }

    public static void Age(ref ConditionalGaussian x, double seconds)
    {
        x.AddNoise(X.GyroBias, 3, Math.Min(BiasWalk * BiasWalk * seconds, BiasDeviation * BiasDeviation));
        x.AddNoise(X.GyroScale, 9, Math.Min(ScaleWalk * ScaleWalk * seconds, ScaleDeviation * ScaleDeviation));
    }

    /// <summary>Reopens the question of the bias, by a share of its prior's deviation.</summary>
    public static void Doubt(ref ConditionalGaussian x, double share) => x.AddNoise(X.GyroBias, 3, Math.Pow(share * BiasDeviation, 2));

    public static double BiasVariance(in ConditionalGaussian x) => (x.Variance(X.GyroBias) + x.Variance(X.GyroBias + 1) + x.Variance(X.GyroBias + 2)) / 3;

    public void Update(ref ConditionalGaussian x, in GyroSums gyro, in FisherAttitude attitude, in Mat3 axes, bool headingIsMeasured)
    {
        Noise.Update(gyro);
        RestDetector.Stillness? still = _rest.Add(gyro);
        HoldVerticalBias(ref x, attitude.IsPinned, axes.Row2, frees: still.HasValue);
        if (still is { } rest)
        {
            Noise.MeasureAtRest(rest.DensitySquared);
            MeasureBias(ref x, rest, attitude, axes, headingIsMeasured);
        }
    }

    /// <summary>A steady turn reads like a bias. So the other sensors have their say first, and a reading that they contradict is a turn.</summary>
    private static void MeasureBias(ref ConditionalGaussian x, in RestDetector.Stillness rest, in FisherAttitude attitude, in Mat3 axes, bool headingIsMeasured)
    {
        Vec3 bias = x.Mean.Get3(X.GyroBias), residual = rest.Rate - bias, up = axes.Row2;
        (bool contradicted, bool early) = (false, false);
        foreach (Vec3 axis in (ReadOnlySpan<Vec3>)[axes.Row0, axes.Row1, up])
        {
            double variance = x.Variance(attitude.Covariance, Vec3.Zero, [new(X.GyroBias, axis)]);
            early |= variance > SettledDeviation * SettledDeviation && rest.Seconds < LongestWaitSeconds && (headingIsMeasured || axis != up) && attitude.IsConcentrated;
            contradicted |= Math.Pow(axis.Dot(residual), 2) > (12 * (variance + rest.Variance)) + (SettledDeviation * SettledDeviation);
        }

        // With nothing to tell them apart, the smaller of two steady rates about the vertical is the likelier bias.
        bool replaces = !headingIsMeasured && Math.Abs(up.Dot(rest.Rate)) < Math.Abs(up.Dot(bias)) && Math.Abs(up.Dot(residual)) > 0.9 * residual.Length;
        if ((early && residual.Length > HarmlessRate) || (contradicted && !replaces))
        {
            return;
        }

        x.AddNoise(X.GyroBias, 3, contradicted ? residual.LengthSquared : 0);
        for (int axis = 0; axis < 3; axis++)
        {
            x.Observe(rest.Rate[axis] - x.Mean[X.GyroBias + axis], rest.Variance + (early ? residual.LengthSquared : 0), Vec3.Zero, [new(X.GyroBias + axis, 1)]);
        }
    }

    /// <summary>
    /// A body that stays nearly level, with no heading sensor, shows almost nothing of its bias about the vertical, and a vehicle that
    /// leans into circles would teach a false one. So that bias is held near its start until a rest, a heading or a real lean can show it.
    /// </summary>
    private void HoldVerticalBias(ref ConditionalGaussian x, bool headingIsPinned, in Vec3 upInBody, bool frees)
    {
        if (_wasFreed)
        {
            return;
        }

        if (_heldAxis == Vec3.Zero && headingIsPinned)
        {
            _heldAxis = upInBody;
            x.Observe(0, HeldDeviation * HeldDeviation, Vec3.Zero, [new(X.GyroBias, _heldAxis)]);
        }
        else if (_heldAxis != Vec3.Zero && (frees || !headingIsPinned || _heldAxis.Dot(upInBody) < FreeingLean))
        {
            _wasFreed = true;
            for (int axis = 0; axis < 3; axis++)
            {
                x.AddNoise(X.GyroBias + axis, 1, Math.Pow(BiasDeviation * _heldAxis[axis], 2));
            }
        }
    }
}
