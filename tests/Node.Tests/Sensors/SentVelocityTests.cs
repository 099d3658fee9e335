using MfAttitude.Node;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>What the node makes of a velocity's message before the filter gets it.</summary>
public class SentVelocityTests
{
    private const long Second = 1_000_000_000;

    [Theory]
    [InlineData(48, 11)]
    [InlineData(-33, -70)]
    [InlineData(0.0001, 179.99999)]
    [InlineData(78, 15)]
    public void Two_fixes_give_the_velocity_halfway_between_them(double latitude, double longitude)
    {
        var gnss = new Gnss(latitude, longitude);
        var fixes = new SuccessiveFixes();

        Assert.Null(fixes.Add(gnss.Fix(0, new(0, 0, 900)), 10 * Second));
        SentVelocity reading = fixes.Add(gnss.Fix(0, new(20, -12, 901)), 11 * Second).Value;

        Assert.Equal(10_500_000_000, reading.StampNs);
        Assert.InRange((reading.Velocity - new Vec3(20, -12, 1)).Length, 0, 1e-3);
    }

    [Fact]
    public void No_velocity_spans_a_pause_a_change_of_fix_or_a_step_back()
    {
        var fixes = new SuccessiveFixes();
        bool Gives(double seconds, sbyte status = 0) =>
            fixes.Add(new() { Latitude = 1 + (1e-6 * seconds), Status = { Status = status } }, (long)(seconds * Second)) is not null;

        Assert.Equal([false, false, true], [Gives(1), Gives(1.2), Gives(1.4)]);
        Assert.Equal([false, true], [Gives(9), Gives(10)]);
        Assert.Equal([false, true], [Gives(10.5, status: 2), Gives(11)]);
        Assert.Equal([false, false, true], [Gives(12, status: 2), Gives(13, status: 2), Gives(14, status: 2)]);
        Assert.Equal([false, true], [Gives(3, status: 2), Gives(4, status: 2)]);
    }

    [Theory]
    [InlineData(0, 48, true)]
    [InlineData(-2, 48, true)]
    [InlineData(-1, 48, false)]
    [InlineData(0, 0, false)]
    [InlineData(0, double.NaN, false)]
    public void A_lost_fix_shows_in_its_status_or_its_place(sbyte status, double latitude, bool hasFix) =>
        Assert.Equal(hasFix, SuccessiveFixes.HasFix(new NavSatFix { Status = { Status = status }, Latitude = latitude }));

    [Theory]
    [InlineData(0.25, 0.25)]
    [InlineData(0, 0.04)]
    [InlineData(-1, 0.04)]
    [InlineData(double.NaN, 0.04)]
    [InlineData(1e-9, 1e-4)]
    [InlineData(1e12, 1e6)]
    [InlineData(double.PositiveInfinity, 1e6)]
    public void A_variance_is_taken_as_drivers_mean_it(double sent, double used) =>
        Make.AssertClose(Mat3.Diagonal(0.5, used, 0.5), CovarianceOf(Mat3.Diagonal(0.5, sent, 0.5)));

    [Fact]
    public void Correlations_are_kept_if_they_can_be_true_and_a_stddev_overrides_all()
    {
        Mat3 sound = new(new(1, 0.5, 0), new(0.5, 1, 0), new(0, 0, 1));
        Mat3 impossible = new(new(1, 2, 0), new(2, 1, 0), new(0, 0, 1));

        Assert.Equal(sound, CovarianceOf(sound));
        Assert.Equal(Mat3.Identity, CovarianceOf(impossible));
        Assert.Equal(Mat3.Diagonal(0.25, 4, 1e6), CovarianceOf(sound, new Vec3(0.5, 2, 1e9)));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 1e6)]
    public void A_vertical_speed_of_exactly_zero_counts_only_in_the_body(bool isInBody, double variance) =>
        Assert.Equal(variance, VelocityNoise.CovarianceOf(new(0, new(3, 0, 0), Mat3.Identity, isInBody, "", ""), null)[2, 2]);

    [Fact]
    public void A_lever_arm_is_summed_up_and_down_the_tree()
    {
        var tree = new FrameTree(new Rig().Node.Findings, new(new MemoryTransport()), prefix: "");
        Rotation left = Rotation.Exp(new(0, 0, Math.PI / 2));
        tree.Add(Make.Tf(0, "base", "imu", left, new(1, 0, 0)).Transforms[0], isStatic: true);
        tree.Add(Make.Tf(0, "base", "mast", left, new(-1, 0, 1)).Transforms[0], isStatic: true);
        tree.Add(Make.Tf(0, "mast", "gps", left, new(0.5, 0, 0)).Transforms[0], isStatic: true);
        var mount = new Mount(tree);

        mount.Update("imu", "gps");
        Assert.InRange((mount.Origin - new Vec3(0.5, 2, 1)).Length, 0, 1e-12);

        tree.Add(Make.Tf(0, "mast", "gps", left, new(0, 0, 2)).Transforms[0], isStatic: true);
        mount.Update("imu", "gps");
        Assert.InRange((mount.Origin - new Vec3(0, 2, 3)).Length, 0, 1e-12);
    }

    [Theory]
    [InlineData("velocity_sources:=[gnss]", "needs gnss.topic")]
    [InlineData("velocity_sources:=[a,b,c,d,e]", "the limit is 4")]
    [InlineData("velocity_sources:=[a] a.topic:=/a a.axes:=ned", "a.axes must be one of body, world")]
    [InlineData("velocity_sources:=[a] a.topic:=/a a.stddev:=[1,2]", "a.stddev must be 1 or 3 numbers")]
    [InlineData("velocity_sources:=[a] a.topic:=/a attitude_sources:=[a]", "cannot name a source")]
    public void Settings_that_cannot_work_are_refused(string args, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new Rig(args)).Message);

    private static Mat3 CovarianceOf(Mat3 sent, Vec3? stddev = null) =>
        VelocityNoise.CovarianceOf(new(0, new(1, 2, 3), sent, IsInBody: false, "", ""), stddev);
}
