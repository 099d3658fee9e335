using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>Runs a simulated robot through a filter, and keeps how wrong and how sure it was at each sample.</summary>
internal sealed record Trial(SimulatedRobot Robot)
{
    public const double Degree = Math.PI / 180;

    /// <summary>For tests of the belief itself.</summary>
    public static FilterOptions Uneased { get; } = new() { CorrectionSeconds = 0 };

    public FilterOptions Options { get; init; } = new();

    public bool UsesAccelerometer { get; init; } = true;

    public bool UsesMagnetometer { get; init; } = true;

    public int Seed { get; init; } = 1;

    /// <summary>Spoils a sample on its way to the filter.</summary>
    public Func<RobotSample, RobotSample> Fault { get; init; } = sample => sample;

    /// <summary>Drops or merges samples.</summary>
    public Func<IEnumerable<RobotSample>, IEnumerable<RobotSample>> Samples { get; init; } = samples => samples;

    /// <summary>Adds other sensors' measurements after each sample, which is numbered.</summary>
    public Action<AttitudeFilter, RobotSample, int> OtherSensors { get; init; } = (_, _, _) => { };

    /// <summary>An attitude source with Gaussian noise that measures at every nth sample, and whose measurements can be spoilt.</summary>
    public static Action<AttitudeFilter, RobotSample, int> Tracker(double deviation, int every, Func<double, Rotation, Rotation> spoil = null, int source = 0, int seed = 7)
    {
        var random = new Random(seed);
        return (filter, sample, index) =>
        {
            if (index % every == 0)
            {
                Rotation measured = sample.WorldFromBody * Rotation.Exp(SimulatedRobot.Gaussian(random, deviation));
                filter.AddAttitude(sample.StampNs, spoil?.Invoke(sample.Seconds, measured) ?? measured, 0.5 / (deviation * deviation) * Mat3.Identity, source);
            }
        };
    }

    public static double ChiSquared(in Mat3 f, in Rotation mean, in Rotation truth) => 2 * f.Dot(mean.ToMatrix() - truth.ToMatrix());

    public Outcome Run()
    {
        var filter = new AttitudeFilter(Options);
        List<Moment> moments = [];
        foreach (RobotSample sample in Samples(Robot.Run(Seed)).Select(Fault))
        {
            filter.AddImu(sample.StampNs, sample.Rate, UsesAccelerometer ? sample.SpecificForce : null);
            if (UsesMagnetometer)
            {
                filter.AddMagneticField(sample.StampNs, sample.Field);
            }

            OtherSensors(filter, sample, moments.Count);
            var error = AttitudeError.Between(filter.Mean, sample.WorldFromBody);
            double chiSquared = ChiSquared(filter.F, filter.Mean, sample.WorldFromBody);
            double headingVariance = filter.CovarianceInWorld.Row2.Z;
            moments.Add(new(sample.Seconds, error.Total / Degree, error.Inclination / Degree, chiSquared, headingVariance, filter.MagnetometerStatus));
        }

        return new(filter, moments);
    }

    internal sealed record Moment(double Seconds, double TotalDegrees, double TiltDegrees, double ChiSquared, double HeadingVariance, SensorStatus Magnetometer);

    internal sealed record Outcome(AttitudeFilter Filter, List<Moment> Moments)
    {
        public Moment At(double seconds) => From(seconds).First();

        public IEnumerable<Moment> From(double seconds) => Moments.Where(moment => moment.Seconds >= seconds);

        public double WorstTotal(double from) => From(from).Max(moment => moment.TotalDegrees);

        public double WorstTilt(double from) => From(from).Max(moment => moment.TiltDegrees);

        /// <summary>How often the 95% region held the truth.</summary>
        public double Coverage(double from = 0) => From(from).Average(moment => moment.ChiSquared < (moment.HeadingVariance > 1 ? 5.991 : 7.815) ? 1 : 0);

        public double RmsTilt(double from) => Math.Sqrt(From(from).Average(moment => moment.TiltDegrees * moment.TiltDegrees));
    }
}
