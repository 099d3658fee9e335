using MfAttitude.Ros;

namespace MfAttitude.Bags;

/// <summary>A sensor's unit, and why it was taken.</summary>
internal sealed record UnitChoice(Unit Unit, string Reason)
{
    private const string Shown = "as its values show";
    private const string Unstated = "as no unit is stated";

    /// <summary>In rad/s: few bodies turn faster than the first for long, and common gyros end at the second.</summary>
    private const double BriskRate = 6;
    private const double ImplausibleRate = 35;
    private const double FastestDegreesPerSecond = 4000;

    /// <summary>In rad/s, beyond a working gyro's bias.</summary>
    private const double ImplausibleBias = 0.3;

    /// <summary>The unit in which the Earth's field, with some hard iron, is at most so large.</summary>
    private static readonly (Unit Unit, double Most)[] FieldSizes =
    [
        (Unit.Tesla, 5e-3), (Unit.Millitesla, 0.1), (Unit.Gauss, 5), (Unit.Microtesla, 200), (Unit.Milligauss, 5000), (Unit.Nanotesla, 1e6),
    ];

    /// <summary>The node itself finds and reports an acceleration in counts, or without gravity.</summary>
    public static UnitChoice OfForce(SensorTally forces) =>
        forces.IsMostlyWithin(0.85, 1.2) ? new(Unit.StandardGravity, Shown)
        : forces.IsMostlyWithin(850, 1200) ? new(Unit.MilliG, Shown)
        : new(Unit.MetrePerSecondSquared, Unstated);

    public static UnitChoice OfField(TableSensor sensor, SensorTally fields) => Makers.IsSensorLogger(sensor.Table)
        ? new(Unit.Microtesla, "as Sensor Logger writes it")
        : new(
            Array.Find(FieldSizes, size => fields.IsMostlyWithin(0, size.Most)).Unit ?? Unit.Tesla,
            "by its size; the attitude is the same in any");

    /// <param name="survey">Of readings whose rates stand as they were written.</param>
    /// <param name="maker">One who is known to log degrees per second, or null.</param>
    /// <param name="isNamedByUser">Whether the user has left the unit out, which says SI.</param>
    /// <param name="optionWith">Gives the option that states a unit.</param>
    /// <param name="warn">Is told of a doubt that is too slight for a refusal.</param>
    /// <exception cref="InputException">The rates are too large for rad/s, and nothing shows what they are.</exception>
    public static UnitChoice OfRate(
        TableSurvey survey, string? maker, bool isNamedByUser, Func<string, string> optionWith, Action<string> warn)
    {
        TurnEvidence turns = survey.Turns;
        double inDegrees = turns.Slope / Unit.DegreePerSecond.InSi;

        // A car's accelerometer swings further than its body tilts, which could pass for radians. So up must move as fast rates need.
        bool movesEnough = turns.SeenRate > 0.03 * turns.PeakRate;
        bool showsRadians = turns.Fit > 0.02 && turns.Slope > 0.15 && movesEnough;

        // A drone's hardly follows its tilt, which at low rates could pass for degrees. So there the fit must be close.
        bool showsDegrees = turns.PeakRate > BriskRate
            ? turns.Fit > 0.25 && inDegrees is > 0.4 and < 2.5
            : turns.Fit > 0.8 && inDegrees is > 0.8 and < 1.25;
        if (showsDegrees || (maker is not null && !(showsRadians && turns.Fit > 0.5)))
        {
            return new(Unit.DegreePerSecond, showsDegrees ? "as the accelerometer's turning shows" : $"as {maker} writes it");
        }

        if (showsRadians || turns.PeakRate <= (movesEnough || isNamedByUser ? ImplausibleRate : BriskRate))
        {
            if (!showsRadians && (turns.UnseenRate > ImplausibleBias || turns.PeakRate > BriskRate))
            {
                warn($"The rate is taken in rad/s. It reaches {turns.PeakRate:G2}, which the accelerometer does not bear out. "
                    + $"If it is in deg/s, add {optionWith("deg/s")}");
            }

            return new(Unit.RadianPerSecond, Unstated);
        }

        bool showsCounts = turns.Fit > 0.25 && inDegrees < 0.4;
        bool mayBeCounts = showsCounts || turns.AreRatesWhole || survey[Quantity.Force].IsMostlyWithin(1500, double.MaxValue);
        if (!mayBeCounts && turns.PeakRate is > ImplausibleRate and < FastestDegreesPerSecond)
        {
            return new(Unit.DegreePerSecond, $"as it reaches {turns.PeakRate:F0}, which is beyond a gyro's range in rad/s");
        }

        string count = $"{(showsCounts ? inDegrees : 0.061):G2} deg/s";
        throw new InputException($"its rates have no unit and reach {turns.PeakRate:G4}, which is a lot for rad/s. " + (mayBeCounts
            ? $"If they are counts, state the size of one from the data sheet, as in {optionWith(count)}"
            : $"State rad/s or deg/s, as in {optionWith("deg/s")}"));
    }
}
