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

        (string Fault, Setting Setting)[] reading = [.. Convention(found), .. World(found, enuFromWorld)];
        return new(
            $"the source {name} {string.Join(", and ", reading.Select(part => part.Fault).Concat(Placing(found)))}",
            [.. reading.Select(part => part.Setting), .. Calibration(found)]);
    }

    private static IEnumerable<string> Placing(SourceFault fault)
    {
        if (fault.ImuFromSource is { } turn)
        {
            yield return $"is mounted {double.RadiansToDegrees(turn.Angle):0.0}° askew of the IMU";
        }

        if (fault.DelaySeconds != 0)
        {
            yield return $"is stamped {Math.Abs(1000 * fault.DelaySeconds):0} ms {(fault.DelaySeconds > 0 ? "late" : "early")}";
        }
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

    /// <summary>With the measured values to start from, the source serves at once, and on a robot that turns about one axis only.</summary>
    private IEnumerable<Setting> Calibration(SourceFault fault)
    {
        if (fault is { ImuFromSource: null, DelaySeconds: 0 })
        {
            yield break;
        }

        bool learns = settings.Get(FilterParameters.Filter) == "full";
        if (learns && !calibrator.Learns)
        {
            yield return new(AttitudeSourceKind.Calibrate.Of(name), true);
        }

        // The motion may not have shown all of a large mounting, so that is better learnt from no guess.
        Rotation turn = fault.ImuFromSource ?? Rotation.Identity;
        if (learns ? !calibrator.Learns && turn.Angle < SourceFault.LargestUsableAngle : fault.ImuFromSource is not null)
        {
            double[] angles = Array.ConvertAll(calibrator.MountingWith(turn), angle => Math.Round(angle, 3) + 0.0);
            yield return new(AttitudeSourceKind.Mounting.Of(name), angles);
        }

        if (fault.DelaySeconds != 0)
        {
            yield return new(AttitudeSourceKind.Delay.Of(name), Math.Round(calibrator.GivenDelaySeconds + fault.DelaySeconds, 3));
        }
    }
}
