using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros;
using Serilog;
using Serilog.Core;

namespace MfAttitude.Analysis;

/// <summary>The noise of an IMU in its longest rest. A sensor's model is null if its readings never change, or there are none.</summary>
internal sealed record NoiseStudy(string Topic, RestSpan Rest, NoiseModel? Gyro, NoiseModel? Accelerometer)
{
    private delegate void SampleHandler(long sample, double stepSeconds, Vec3 rate, Vec3 force);

    public double RateHz => Rest.Samples / Rest.Seconds;

    /// <summary>Opens a bag, and points the settings at its IMU.</summary>
    /// <exception cref="InputException">It is no bag, or has no IMU topic or several.</exception>
    public static Bag Open(BagSource source, NodeSettings settings, ILogger log, CancellationToken cancellation = default)
    {
        Bag bag = Bag.Open(source, warning => log.Warning("{Remark}", warning), cancellation);
        try
        {
            bag.Notes.ForEach(note => log.Information("{Remark}", note));
            settings.Choose(MagnetometerKind.UseMag, false);
            TopicChoice.ChooseInputs(bag, settings, remark => remark.WriteTo(log));
            return bag;
        }
        catch
        {
            bag.Dispose();
            throw;
        }
    }

    /// <summary>Reads the bag twice: to find the rest, and to measure it. The node reads it, so units and axes are those of a replay.</summary>
    /// <param name="bag">The source, from <see cref="Open"/>.</param>
    /// <param name="showProgress">Is told, from 0 to 1, how far this is.</param>
    /// <exception cref="InputException">The settings cannot be used, or the IMU never rests.</exception>
    public static NoiseStudy Of(
        BagSource source, Bag bag, NodeSettings settings, ILogger log, Action<double>? showProgress = null, CancellationToken cancellation = default)
    {
        string topic = ImuKind.Topic(settings);
        var finder = new RestFinder(ParameterTable.FilterOptions(settings).MaxStepSeconds);
        long samples = Read(bag, settings, log, (_, stepSeconds, rate, force) =>
        {
            finder.Add(stepSeconds, rate, force);
            showProgress?.Invoke(bag.Progress / 2);
        }, cancellation);
        RestSpan rest = finder.Longest() ?? throw new InputException(UserText.OneLine(WhyNoRest(source.Path, topic, samples, finder)));

        var gyro = new AllanVariance();
        var accelerometer = new AllanVariance();
        using Bag again = Bag.Open(source, _ => { }, cancellation);
        Read(again, settings, Logger.None, (sample, _, rate, force) =>
        {
            if (sample >= rest.FirstSample && sample < rest.FirstSample + rest.Samples)
            {
                gyro.Add(rate);
                accelerometer.Add(force);
            }

            showProgress?.Invoke((1 + again.Progress) / 2);
        }, cancellation);
        var study = new NoiseStudy(topic, rest, ModelOf(gyro, rest), ModelOf(accelerometer, rest));
        return study is { Gyro: null, Accelerometer: null }
            ? throw new InputException(UserText.OneLine($"The readings on {topic} show no white noise, so there is nothing to measure."))
            : study;
    }

    private static string WhyNoRest(string path, string topic, long samples, RestFinder finder) =>
        samples == 0 ? $"{path} has no usable IMU sample on {topic}."
        : finder.IsTooShort ? $"{path} is too short: it has {Plural.Of(samples, "sample")} on {topic}, and a rest needs {RestFinder.ShortestSeconds} s "
            + "of them without gaps. If their stamps are wrong, set constant_dt."
        : $"The IMU on {topic} moves throughout {path}: it never rests for {RestFinder.ShortestSeconds} s. Record it lying still, with the motors off. "
            + $"If it did lie still, its readings are stuck, or its rate is over {RestFinder.LargestBias} rad/s: see gyro_scale.";

    private static NoiseModel? ModelOf(AllanVariance variance, RestSpan rest)
    {
        AllanPoint[] curve = variance.Curve(rest.Seconds / rest.Samples);
        return Array.TrueForAll(curve, point => point.MeanVariance > 0) && new NoiseModel(curve) is { Density: > 0 } model ? model : null;
    }

    /// <summary>A sample without a force takes the one before, which leaves the density of a slower accelerometer as it is.</summary>
    /// <returns>The number of samples.</returns>
    private static long Read(Bag bag, NodeSettings settings, ILogger log, SampleHandler handler, CancellationToken cancellation)
    {
        using var transport = new BagTransport(bag);
        var node = new AttitudeNode(settings, transport, log, role: new Reading());
        double constantStep = settings.Get(InputParameters.ConstantDt);
        long? latestNs = null;
        Vec3 force = default;
        node.Pipeline.Sampled += (long stampNs, in ImuSample sample) =>
        {
            double stepSeconds = constantStep > 0 ? constantStep : 1e-9 * (stampNs - (latestNs ?? stampNs));
            latestNs = stampNs;
            force = sample.Force ?? force;
            handler(node.SampleCount - 1, stepSeconds, sample.Rate, force);
        };
        node.Run(cancellation);
        return node.SampleCount;
    }

    private sealed class Reading : RunRole
    {
        public override bool SavesCalibration => false;
    }
}
