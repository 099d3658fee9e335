using MfAttitude.Diagnosis;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Node;

/// <summary>Says which two sensors disagree about north, and by how much.</summary>
internal sealed class NorthFindings
{
    private readonly SensorContext _context;
    private readonly AidingSensor[] _aids;
    private readonly Dictionary<AidingSensor, Suspect> _suspects;
    private readonly Finding _declination;
    private (string Other, double Angle) _declined;

    public NorthFindings(SensorContext context, AidingSensor[] aids)
    {
        (_context, _aids) = (context, aids);
        _suspects = aids.ToDictionary(aid => aid, aid => new Suspect(aid.Findings, "disagreements about north by", () => { }));
        _declination = context.Findings.Declare(MagnetometerKind.Topic(context.Settings), "declinations", _ =>
            $"the compass's north is {Degrees(_declined.Angle)} {(_declined.Angle > 0 ? "east" : "west")} of {_declined.Other}'s. "
            + $"That is the declination, or iron. To keep north when {_declined.Other} is away, set {Declination()}.", MagnetometerKind.Name, isWarning: false);
        context.Diagnostician.Diagnoser.Reviewed += Review;
    }

    private static string Degrees(double angle) => $"{Math.Abs(double.RadiansToDegrees(angle)):0.0}°";

    private Setting Declination()
    {
        double sign = _context.Frames.WorldFromEnu.ToMatrix().Row2.Z;
        return new(FrameParameters.Declination, Math.Round(_context.Settings.Get(FrameParameters.Declination) + (sign * _declined.Angle), 3));
    }

    private void Review()
    {
        foreach (NorthDifference? each in _context.Diagnostician.Diagnoser.Norths.Differences)
        {
            if (each is { } difference)
            {
                Report(difference);
            }
        }
    }

    private void Report(NorthDifference difference)
    {
        if (Owner(difference.Suspect) is not { } suspect || Owner(difference.Other) is not { } other)
        {
            return;
        }

        if (difference.IsDeclination)
        {
            _declined = (other.Name, difference.Angle);
            _declination.Note();
            return;
        }

        // Most such faults are square.
        double error = Math.IEEERemainder(difference.Angle, Math.PI / 2);
        Setting[] remedy = suspect.TurnNorth(Math.Abs(error) < (other is Magnetometer ? 0.4 : 0.05) ? difference.Angle - error : difference.Angle);
        _suspects[suspect].Accuse(new(
            $"{Describe(suspect)} and {Describe(other)} disagree about north by {Degrees(difference.Angle)}",
            [.. remedy.Select(setting => setting with { IsGuess = true })],
            (remedy.Length > 0 ? $" That is if {suspect.Name} is the one at fault." : " Check the axes and the mounting of both, and a compass for iron.")
                + " The belief holds both meanwhile."));
    }

    private AidingSensor? Owner(SensorType north)
    {
        foreach (AidingSensor aid in _aids)
        {
            if (aid.North == north && aid.State is not (SensorState.NoData or SensorState.Silent))
            {
                return aid;
            }
        }

        return null;
    }

    private static string Describe(AidingSensor aid) =>
        aid.North switch { SensorType.Magnetometer => "the compass", SensorType.Source => $"the heading of {aid.Name}", _ => $"the course of {aid.Name}" };
}
