using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A value, and its standard deviation. That is infinite if nothing is claimed of it.</summary>
internal readonly record struct Known(double Value, double Deviation)
{
    public static Known Nothing => new(0, double.PositiveInfinity);

    public bool IsLearnt => double.IsFinite(Deviation);
}

/// <summary>What one run's readings have shown of a quantity.</summary>
/// <param name="Quantity">Which.</param>
/// <param name="Values">One for each of its elements.</param>
/// <param name="Scale">What its sizes are shares of.</param>
internal sealed record Evidence(SensorError Quantity, Known[] Values, double Scale = 1);

/// <summary>A calibration of the IMU and the compass that says how well each value is known. It is immutable.</summary>
internal sealed class Knowledge
{
    /// <summary>In deviations: a difference that is no chance, and one that is another sensor.</summary>
    public const double Significant = 3;
    private const double Contradictory = 4;

    private readonly Dictionary<SensorError, Known[]> _values;

    private Knowledge(Func<SensorError, IEnumerable<Known>> valuesOf) => _values = SensorError.All.ToDictionary(each => each, each => valuesOf(each).ToArray());

    public static Knowledge None { get; } = Of(_ => null);

    public IReadOnlyList<Known> this[SensorError quantity] => _values[quantity];

    /// <summary>The same values, as if they had been given by hand.</summary>
    public Knowledge Unclaimed => new(quantity => this[quantity].Select(known => Known.Nothing with { Value = known.Value }));

    /// <summary>As values of parameters. A quantity of which nothing is known is left out, and so is the uncertainty of one that was only given.</summary>
    public IEnumerable<Setting> Settings => SensorError.All.SelectMany(SettingsOf);

    /// <param name="valueOf">Gives a parameter's value, or null.</param>
    public static Knowledge Of(Func<Parameter, object?> valueOf) => new(quantity =>
    {
        var deviations = (double[]?)valueOf(quantity.Uncertainty);
        return quantity.Parameters
            .Select(parameter => valueOf(parameter) ?? parameter.Default!)
            .SelectMany(value => value as double[] ?? [(double)value])
            .Select((value, i) => new Known(value, deviations?[i] is >= 0 and var deviation ? deviation : double.PositiveInfinity));
    });

    public bool Claims(IEnumerable<SensorError> quantities) => quantities.Any(quantity => this[quantity].Any(known => known.IsLearnt));

    /// <summary>Takes each value that the other has learnt, and those that it only gives unless this has learnt them.</summary>
    public Knowledge OverlaidWith(Knowledge other) => new(quantity =>
        this[quantity].Zip(other[quantity], (own, top) => top.IsLearnt || (!own.IsLearnt && top.Value != 0) ? top : own));

    public Knowledge With(IEnumerable<SensorError> quantities, Knowledge source) => new(quantity => (quantities.Contains(quantity) ? source : this)[quantity]);

    /// <summary>
    /// Takes what is now known better, or has changed. Two runs are not averaged, as they may be the same recording or share their errors.
    /// </summary>
    public Knowledge UpdatedBy(IEnumerable<Evidence> shown) => new(quantity =>
        shown.FirstOrDefault(each => each.Quantity == quantity) is { } evidence ? Updated(this[quantity], evidence) : this[quantity]);

    /// <summary>Whether a learnt value is so far from what the readings show that the sensor is another, or is somewhere else.</summary>
    public bool IsContradictedBy(Evidence evidence) => this[evidence.Quantity].Zip(evidence.Values).Any(pair =>
        Math.Abs(pair.First.Value - pair.Second.Value)
        > (Contradictory * double.Hypot(pair.First.Deviation, pair.Second.Deviation)) + (evidence.Quantity.Tolerance * evidence.Scale));

    /// <summary>Whether it is worth a write to the disk.</summary>
    public bool IsNewsTo(Knowledge old) => SensorError.All.SelectMany(quantity => this[quantity].Zip(old[quantity])).Any(pair =>
        pair.First.IsLearnt != pair.Second.IsLearnt
        || pair.First.Deviation < 0.8 * pair.Second.Deviation
        || Math.Abs(pair.First.Value - pair.Second.Value) > pair.First.Deviation);

    /// <summary>Iron does not change on one axis alone. So if it has on one, the others keep their values and lose their claims.</summary>
    private static IEnumerable<Known> Updated(IReadOnlyList<Known> before, Evidence evidence)
    {
        static bool HasChanged(Known old, Known fresh) => Math.Abs(fresh.Value - old.Value) > Significant * double.Hypot(old.Deviation, fresh.Deviation);
        bool isOtherIron = evidence.Quantity == SensorError.HardIron && before.Zip(evidence.Values, HasChanged).Contains(true);
        return before.Zip(evidence.Values, (old, fresh) =>
            Supersedes(fresh, old, evidence) ? fresh : isOtherIron ? Known.Nothing with { Value = old.Value } : old);
    }

    private static bool Supersedes(Known fresh, Known old, Evidence evidence)
    {
        // A value that was given without an uncertainty may be a good one, so a rough one does not replace it.
        double oldDeviation = old.IsLearnt || old.Value == 0 ? old.Deviation : 0.5 * evidence.Quantity.Limit * evidence.Scale;
        bool isAsGood = fresh.Deviation <= Math.Max(oldDeviation, 2 * evidence.Quantity.Floor * evidence.Scale);
        return fresh.IsLearnt && (isAsGood || Math.Abs(fresh.Value - old.Value) > Significant * fresh.Deviation);
    }

    private IEnumerable<Setting> SettingsOf(SensorError quantity)
    {
        if (this[quantity].All(known => known == Known.Nothing))
        {
            yield break;
        }

        double[] values = [.. this[quantity].Select(known => known.Value)];
        foreach ((int index, Parameter parameter) in quantity.Parameters.Index())
        {
            yield return new(parameter, quantity.Parameters.Length == 1 ? values : values[index]);
        }

        if (Claims([quantity]))
        {
            double[] deviations = [.. this[quantity].Select(known => known.IsLearnt ? Setting.Rounded(known.Deviation, 3) : SensorError.NotLearnt)];
            yield return new(quantity.Uncertainty, deviations);
        }
    }
}
