using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using static MfAttitude.Tests.Outing;

namespace MfAttitude.Tests;

/// <summary>Heading sources, and norths that disagree.</summary>
public class HeadingSourceTests
{
    private static readonly Outing Brief = Rover with { Seconds = 30 };

    [Theory]
    [InlineData("")]
    [InlineData("filter:=basic")]
    [InlineData("declination:=0.3 yaw_offset:=1")]
    public void Two_antennas_give_heading_at_once_and_leave_tilt_as_it_is(string args)
    {
        Outing outing = Brief with { Args = args };
        Rig rig = outing.WithAntennas.Run();
        Assert.InRange(rig.WorstTilt(), 0, 1.05 * outing.Run().WorstTilt());
        Assert.InRange(rig.WorstError(from: 1), 0, rig.WorstTilt(from: 1) + 2);
        rig.AssertNoWarning();
    }

    [Fact]
    public void A_glitch_of_the_antennas_leaves_tilt_as_it_is()
    {
        Outing clean = Copter.WithAntennas with { Seconds = 40 };
        Outing glitching = clean with { Antennas = t => clean.Yaw(t) + (t is > 25 and < 28 ? 0.3 : 0) };
        Assert.InRange(glitching.Run().WorstTilt(from: 20), 0, clean.Run().WorstTilt(from: 20) + 0.1);
    }

    [Theory]
    [InlineData(25, 0)]
    [InlineData(100, 0.2)]
    public void At_rest_only_a_step_that_lasts_is_followed(double untilSeconds, double finalYaw)
    {
        Outing parked = new(Motion.Rest(Rotation.Identity)) { Seconds = 90, Antennas = t => t > 10 && t < untilSeconds ? 0.2 : 0 };
        Rig rig = parked.Run();
        Assert.Equal(double.RadiansToDegrees(finalYaw), rig.WorstError(from: finalYaw == 0 ? 5 : 85), tolerance: 1);
    }

    [Fact]
    public void Antennas_that_repeat_their_last_heading_are_named_and_not_followed()
    {
        Rig rig = (Rover with { Seconds = 50, Antennas = t => Rover.Yaw(Math.Min(t, 25)), AntennasAreNoisy = t => t < 25 }).Run();
        Assert.Contains(rig.Warnings, warning => warning.Contains("antennas is frozen"));
        Assert.InRange(rig.WorstError(from: 5), 0, 2);
    }

    [Theory]
    [InlineData(1.5, @"gnss.delay to 1.\d and history_seconds to \d(.0)?")]
    [InlineData(-1.5, @"gnss.delay to -1.\d")]
    public void A_course_that_is_seconds_off_gives_no_north_and_gets_its_delay(double seconds, string advice)
    {
        Rig rig = (Rover with { Gnss = t => Rover.Motion.VelocityInWorld(t - seconds) }).Run();
        Assert.Matches($"^{advice}$", string.Join(" and ", rig.Node.Findings.Advice));
        Assert.False(rig.Latest.HeadingKnown);
    }

    [Fact]
    public void Wrong_wheels_do_not_erase_a_heading_that_they_never_gave()
    {
        Rig rig = (Rover with { Wheels = t => 3.6 * Rover.InBody(t), Antennas = Rover.Yaw, AntennasUntil = 2 }).Run();
        Assert.Contains(rig.Warnings, warning => warning.Contains("scale of wheels"));
        Assert.True(rig.Latest.HeadingKnown);
    }

    [Fact]
    public void The_offset_is_a_line_in_the_body_and_so_holds_on_a_slope()
    {
        Outing leaning = new(Motion.Rest(Rotation.FromRollPitchYaw(0.5, 0.4, 3)), "general") { Seconds = 5, Args = "antennas.offset:=1" };
        Vec3 line = leaning.Motion.WorldFromBody(0) * new Vec3(Math.Cos(1), Math.Sin(1), 0);
        Assert.InRange((leaning with { Antennas = _ => Math.Atan2(line.Y, line.X) }).Run().WorstError(), 0, 1);
    }

    [Fact]
    public void Degrees_clockwise_from_north_need_no_stamp_and_may_be_nan()
    {
        Rig rig = (Brief with
        {
            Args = "heading_sources:=[hdg] hdg.topic:=/hdg hdg.type:=Float64",
            Also = (rig, instant) => rig.Transport.Send(
                "/hdg", instant.Index % 5 == 4 ? new Float64 { Data = instant.T < 1 ? double.NaN : 90 - double.RadiansToDegrees(Rover.Yaw(instant.T)) } : null),
        }).Run();
        Assert.InRange(rig.WorstError(from: 15), 0, 2);
        Assert.Single(rig.Node.Findings.All, finding => finding.IsWarning);
        rig.AssertSays("/hdg", "invalid headings", "without a fix");
    }

    [Fact]
    public void One_that_counts_clockwise_is_named() =>
        (Rover with { Antennas = t => (Math.PI / 2) - Rover.Yaw(t) }).AssertCuredBy("antennas.clockwise to true");

    [Fact]
    public void One_that_is_late_is_named() =>
        (Rover with { Antennas = t => Rover.Yaw(t - 0.2) }).AssertCuredBy(@"antennas.delay to 0\.(1[89]|2)\d*");

    [Fact]
    public void Antennas_across_the_body_disagree_with_the_course()
    {
        Rig rig = (Rover.WithWheels.WithGnss with { Antennas = t => Rover.Yaw(t) + (Math.PI / 2) }).AssertCuredBy("antennas.offset to 1.5708");
        Assert.Matches(@"antennas and the course of gnss disagree about north by (89|90)\.\d°", rig.Warnings[^1]);
    }

    [Fact]
    public void A_course_that_runs_backwards_disagrees_with_the_compass_which_keeps_heading()
    {
        Outing backwards = Rover.WithWheels.WithCompass with { Gnss = t => Rotation.Exp(Math.PI * Vec3.UnitZ) * Rover.Motion.VelocityInWorld(t) };
        Assert.InRange(backwards.AssertCuredBy("gnss.world_axes to -x,-y,z").WorstError(), 0, 2);
    }

    [Theory]
    [InlineData("enu", 0.15)]
    [InlineData("ned", -0.15)]
    public void A_steady_difference_of_a_few_degrees_is_the_declination(string world, double value)
    {
        Outing declined = Rover.WithAntennas with { Field = _ => Rotation.Exp(-0.15 * Vec3.UnitZ) * SimulatedRobot.EarthField, Args = $"world_frame:={world}" };
        Rig rig = declined.Run();
        string text = rig.Node.Findings.All.Single(finding => finding.Name == "declinations").Text;
        Assert.Contains("east of antennas", text);
        Assert.Equal(value, double.Parse(text.Split("declination to ")[1].TrimEnd('.'), null), 0.02);
        rig.AssertNoWarning();
        Assert.DoesNotContain((declined with { Args = $"{declined.Args} declination:={value}" }).Run().Log, line => line.Contains("compass's north"));
    }

    [Fact]
    public void A_declination_in_degrees_gets_a_warning() => Assert.Contains("set it to 0.1396", Assert.Single(new Rig("declination:=8").Warnings));

    [Fact]
    public void An_attitude_that_is_always_level_is_named_as_a_heading_source()
    {
        Outing level = Rover.WithWheels.WithAntennas with
        {
            Args = "heading_sources:=[''] attitude_sources:=[antennas]",
        };
        Rig rig = level.AssertCuredBy(@"attitude_sources to \[''\] and heading_sources to \[antennas\]");
        Assert.InRange(rig.WorstError(from: 10), 0, 1);
    }
}
