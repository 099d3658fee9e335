using MfAttitude.Diagnosis;
using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>Words what is wrong with an attitude source, and gives the settings that mend it.</summary>
/// <param name="settings">Those in force, which the advice goes on top of.</param>
/// <param name="name">The source's.</param>
/// <param name="conventions">The ways to read it, as the diagnosis numbers them.</param>
/// <param name="calibrator">Its mounting and delay so far.</param>
internal sealed class SourceAdvice(NodeSettings settings, string name, SourceConvention[] conventions, SourceCalibrator calibrator)
{
    /// <param name="fault">As the diagnosis found it, for the IMU's frame.</param>
    /// <param name="enuFromWorld">What the node does to the source's world, after NAME.world_axes.</param>
    public Advice For(Fault fault, in Rotation enuFromWorld)
    {
        if (fault is not SourceFault found)
        {
            return new(
                $"the source {name} contradicts the IMU, and no choice of axes, mounting or delay explains that",
                [],
                " Check that it tracks this body, and that /tf_static makes its world level.");
        }

        List<(string Fault, Setting Setting)> parts = [.. Convention(found), .. World(found, enuFromWorld), .. Timing(found)];
        return new(
            $"the source {name} {string.Join(", and ", parts.Select(part => part.Fault))}",
            [.. parts.Select(part => part.Setting).Distinct()]);
    }

    private IEnumerable<(string, Setting)> Convention(SourceFault fault)
    {
        SourceConvention fitting = conventions[fault.Reading];
        if (fitting.IsInverse != conventions[0].IsInverse)
        {
            yield return ("is inverted", new(AttitudeSourceKind.Inverse.Of(name), fitting.IsInverse));
        }

        if (fitting.Order != conventions[0].Order)
        {
            string order = fitting.Order == "wxyz" ? "with w first" : $"in the order {fitting.Order}";
            yield return ($"fills its quaternion {order}", new(AttitudeSourceKind.QuaternionOrder.Of(name), fitting.Order));
        }
    }

    private (string, Setting)[] World(SourceFault fault, in Rotation enuFromWorld)
    {
        if (fault.World == Axes.Identity)
        {
            return [];
        }

        // The plainest axes that put up where this world has it.
        Parameter<string> parameter = AttitudeSourceKind.WorldAxes.Of(name);
        Mat3 enuFromAxes = enuFromWorld.ToMatrix();
        Vec3 upAsSent = (fault.World.ToMatrix() * enuFromAxes * settings.GetAxes(parameter).ToMatrix()).Row2;
        Axes axes = AttitudeWitness.Worlds.MaxBy(world => (enuFromAxes * (world * upAsSent)).Z);
        int up = Axes.Nearest(new(default, default, upAsSent)).Z;
        string words = $"{"xyz"[Math.Abs(up) - 1]} {(up > 0 ? "up" : "down")}";
        return [($"has a world with {words}", new(parameter, axes.ToString()))];
    }

    private IEnumerable<(string, Setting)> Timing(SourceFault fault)
    {
        double delay = fault.DelaySeconds;
        bool learns = settings.Get(FilterParameters.Filter) == "full";
        Setting calibrate = new(AttitudeSourceKind.Calibrate.Of(name), true);
        if (fault.ImuFromSource is { } turn)
        {
            double[] angles = Array.ConvertAll(calibrator.MountingWith(turn), angle => Math.Round(angle, 3) + 0.0);
            yield return (
                $"is mounted {double.RadiansToDegrees(turn.Angle):0.0}° askew of the IMU",
                learns ? calibrate : new(AttitudeSourceKind.Mounting.Of(name), angles));
        }

        if (delay != 0)
        {
            Parameter<double> parameter = AttitudeSourceKind.Delay.Of(name);
            yield return (
                $"is stamped {Math.Abs(1000 * delay):0} ms {(delay > 0 ? "late" : "early")}",
                learns && Math.Abs(delay) < AttitudeWitness.LongestLearntDelaySeconds
                    ? calibrate
                    : new(parameter, Math.Round(settings.Get(parameter) + delay, 3)));
        }
    }
}
