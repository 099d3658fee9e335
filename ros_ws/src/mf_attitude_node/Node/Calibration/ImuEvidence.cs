namespace MfAttitude.Node;

/// <summary>
/// What the readings have shown of the gyro and the accelerometer. The filter is sure of much only because its priors are narrow, so they are
/// exchanged for a raw sensor's. A value stays the filter's if that wider belief agrees, and its deviation is its root mean square error there.
/// </summary>
internal static class ImuEvidence
{
    private static readonly SensorError[] Elements = [.. SensorError.OfImu.SelectMany(quantity => Enumerable.Repeat(quantity, quantity.Count))];

    public static IEnumerable<Evidence> Of(ImuError[] errors)
    {
        // In units of the narrow priors' deviations. The readings' information is the belief's less those priors'.
        double[] units = Array.ConvertAll(errors, error => Math.Sqrt(error.PriorVariance));
        double[] offsets = [.. errors.Select((error, i) => error.Offset / units[i])];
        double[][] information = new Spectrum(errors.Length, (i, j) => errors[i].Covariances[j] / (units[i] * units[j]))
            .Map(variance => 1 / Math.Clamp(variance, 1e-12, 1));
        double PriorChange(int i) => Math.Min(Math.Pow(units[i] / Elements[i].Spread, 2), 1) - 1;
        double[][] covariance = new Spectrum(errors.Length, (i, j) => information[i][j] + (i == j ? PriorChange(i) : 0)).Map(value => 1 / value);
        double[] wideOffsets = Spectrum.Times(covariance, Spectrum.Times(information, offsets));

        Known KnownOf(int i)
        {
            double deviation = units[i] * Math.Sqrt(covariance[i][i]);
            double shift = units[i] * (wideOffsets[i] - offsets[i]);

            // The narrow prior is the better guess for a good sensor, and holds a raw one back.
            Known known = Math.Abs(shift) < deviation ? new(errors[i].Value, double.Hypot(deviation, shift)) : new(errors[i].Value + shift, deviation);
            return known.Deviation < Elements[i].Limit ? known with { Deviation = double.Hypot(known.Deviation, Elements[i].Floor) } : Known.Nothing;
        }

        return Enumerable.Range(0, errors.Length).GroupBy(i => Elements[i], KnownOf).Select(group => new Evidence(group.Key, [.. group]));
    }
}
