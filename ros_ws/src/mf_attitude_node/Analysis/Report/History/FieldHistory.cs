using MfAttitude.Node;

namespace MfAttitude.Analysis;

/// <summary>The field's readings, its strength and dip as the filter saw them, and an even choice of readings for the cloud.</summary>
internal sealed class FieldHistory(RunHistory history, AttitudeNode node)
{
    private const int MostCloudPoints = 2000;

    /// <summary>Sensors saturate below this, so a larger field is in another unit.</summary>
    private const double LargestTesla = 5e-3;

    private readonly Envelope _raw = history.AddEnvelope("field", 3);
    private readonly Envelope _strength = history.AddEnvelope("strength", 2);
    private readonly Envelope _dip = history.AddEnvelope("dip", 1);
    private readonly List<(double Seconds, Vec3 Reading)> _cloud = [];
    private long _readings;
    private long _stride = 1;

    /// <summary>The iron as a calibration would keep it, since the filter learns none from readings that it sets aside. Else the filter's.</summary>
    public (Vec3 Hard, Mat3 Soft) Iron
    {
        get
        {
            Knowledge kept = node.Calibrator.Kept;
            double[] ValuesOf(SensorError quantity) => [.. kept[quantity].Select(known => known.Value)];

            return kept[SensorError.HardIron].All(known => known.IsLearnt)
                ? (FilterParameters.ToVector(ValuesOf(SensorError.HardIron)), Mat3.FromRowMajor(ValuesOf(SensorError.SoftIron)))
                : (node.Calibration.HardIron, node.Calibration.SoftIron);
        }
    }

    /// <summary>Each reading as it came, and with the calibration that the run ended with.</summary>
    public IEnumerable<(double Seconds, Vec3 Before, Vec3 After)> Cloud
    {
        get
        {
            (Vec3 hard, Mat3 soft) = Iron;
            return _cloud.Select(each => (each.Seconds, each.Reading, (Mat3.Identity - soft) * (each.Reading - hard)));
        }
    }

    public bool IsEmpty => _cloud.Count == 0;

    /// <summary>The unit in which to show the field, and what turns a reading into it.</summary>
    public (string Name, double Factor) Unit => IsEmpty || Strength(isCalibrated: false).Median < LargestTesla ? ("µT", 1e6) : ("as sent", 1);

    /// <summary>
    /// The median strength, and its deviation as a share of that. It comes from the median absolute deviation, so that a passing
    /// magnet does not hide what a calibration has mended.
    /// </summary>
    public (double Median, double Spread) Strength(bool isCalibrated)
    {
        double[] strengths = [.. Cloud.Select(each => (isCalibrated ? each.After : each.Before).Length)];
        double Median(IEnumerable<double> values) => values.Order().ElementAt(strengths.Length / 2);

        double median = Median(strengths);
        return (median, 1.48 * Median(strengths.Select(strength => Math.Abs((strength / median) - 1))));
    }

    /// <summary>Call for each new reading that is valid.</summary>
    public void Add(int point)
    {
        if (node.Pipeline is not { RawField: { Length: < float.MaxValue } reading, LatestField: { } fieldInImu })
        {
            return;
        }

        Calibration learnt = node.Driver.Filter.Calibration;
        Vec3 fieldInWorld = node.Driver.Estimate.Mean * ((Mat3.Identity - learnt.SoftIron) * (fieldInImu - learnt.HardIron));
        _raw.Include(point, reading);
        _strength.Include(point, reading.Length, fieldInWorld.Length);
        _dip.Include(point, double.RadiansToDegrees(Math.Asin(-fieldInWorld.Z / fieldInWorld.Length)));
        if (_readings++ % _stride == 0)
        {
            AddToCloud(reading);
        }
    }

    private void AddToCloud(in Vec3 reading)
    {
        _cloud.Add((history.Seconds, reading));
        if (_cloud.Count > MostCloudPoints)
        {
            int index = 0;
            _cloud.RemoveAll(_ => index++ % 2 == 1);
            _stride *= 2;
        }
    }
}
