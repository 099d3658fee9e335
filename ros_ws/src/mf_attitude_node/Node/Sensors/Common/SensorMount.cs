using MfAttitude.Ros;

namespace MfAttitude.Node;

/// <summary>A sensor's mount on the IMU. Without a transform the axes are taken to agree, and the node says so.</summary>
internal sealed class SensorMount
{
    private const double NegligibleAngle = 0.02;

    private readonly SensorContext _context;
    private readonly Mount _mount;
    private readonly Finding _unknown;

    public SensorMount(SensorContext context, SensorFindings findings, string otherRemedy = "")
    {
        _context = context;
        _mount = new(context.Frames.Tree);
        _unknown = findings.Declare("readings without a transform", _ =>
            $"its frame {UserText.Quote(_mount.From)} is not the IMU's, {UserText.Quote(_mount.To)}, and no transform between them "
            + $"is known, so their axes are taken to agree. Publish one on /tf_static{otherRemedy}.");
    }

    /// <summary>Whether the mounting is learnt, so that no transform is needed.</summary>
    public bool IsOptional { get; init; }

    public bool IsKnown => _mount.IsKnown;

    public Rotation Latest => _mount.ToFromFrom;

    /// <summary>Where the sensor is in the IMU's frame, in metres.</summary>
    public Vec3 Origin => _mount.Origin;

    /// <summary>A transform that comes late shows that all so far was misread, so the filter then starts again.</summary>
    public static Rotation Follow(Mount mount, string to, string from, FilterDriver driver)
    {
        bool wasGuessed = !mount.IsKnown && mount.To == to && mount.From == from;
        if (mount.Update(to, from) && wasGuessed && mount.ToFromFrom.Angle > NegligibleAngle)
        {
            driver.Forget(Misread.Attitude);
        }

        return mount.ToFromFrom;
    }

    public Rotation ImuFrom(string sensorFrame)
    {
        Rotation imuFromSensor = Follow(_mount, _context.Frames.ImuFrame, sensorFrame, _context.Driver);
        _unknown.SuspectIf(!_mount.IsKnown && !IsOptional);
        return imuFromSensor;
    }
}
