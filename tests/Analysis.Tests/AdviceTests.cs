using System.Net;
using System.Text;
using MfAttitude.Analysis;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public sealed class AdviceTests : IDisposable
{
    private const string Heading = "Settings to paste into a parameter file";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_summary_and_the_report_lead_with_the_fault_and_end_with_a_file_that_mends_it()
    {
        IEnumerable<RobotSample> samples = Recordings.Handheld(15)
            .Select(sample => sample with { Field = 1e4 * new Vec3(sample.Field.Y, sample.Field.X, -sample.Field.Z) });
        using Replayer run = Recordings.Open(Recordings.Write(_scratch["a.mcap"], samples));
        var page = new ReportPage(run);
        run.Run();

        string[] parts = Printed(run).Split($"{Heading}:\n");
        Assert.StartsWith("  ! /imu/mag: the magnetometer's axes are swapped", parts[0].Split('\n')[2]);
        Assert.Equal("/**:\n  ros__parameters:\n    mag_axes: 'y,x,-z'\n", parts[1]);

        using var html = new MemoryStream();
        page.Write(html);
        string text = WebUtility.HtmlDecode(Encoding.UTF8.GetString(html.ToArray()));
        Assert.Contains("<ul>\n<li class=\"warning\">/imu/mag: the magnetometer's axes", text);
        Assert.Contains($"{Heading}</h2><pre>{parts[1].TrimEnd()}</pre>", text);

        string file = _scratch.Write("mended.yaml", Encoding.UTF8.GetBytes(parts[1]));
        string mended = Printed(Recordings.Run(_scratch["a.mcap"], null, "--params-file", file));
        Assert.DoesNotContain("axes", mended);
        Assert.DoesNotContain(Heading, mended);
    }

    [SharedFact]
    public void The_advice_on_each_faulty_bag_gives_a_run_without_a_warning()
    {
        (string Bag, string Advice)[] cases =
        [
            ("field-axes", "mag_axes to y,x,-z"),
            ("yaw-rate-reversed", "gyro_axes to x,y,-z"),
            ("rates-low", @"gyro_scale to 1\.1[789]"),
            ("milliseconds-in-nanosec", @"constant_dt to 0\.01"),
            ("poses-y-up", "absolute.world_axes to x,-z,y"),
            ("poses-late", "absolute.calibrate to true"),
        ];
        Assert.All(cases, each =>
        {
            string bag = Path.Combine(Folders.Shared("faulty"), each.Bag + ".mcap");
            string[] args = ["-p", $"use_mag:={!each.Bag.StartsWith("poses", StringComparison.Ordinal)}"];
            Replayer faulty = Recordings.Run(bag, "/truth", args);
            Assert.Matches($"^{each.Advice}$", faulty.Advice.First().ToString());

            string file = _scratch.Write("mended.yaml", Encoding.UTF8.GetBytes(string.Join('\n', Summary.ParameterFileLines(faulty))));
            Replayer mended = Recordings.Run(bag, "/truth", [.. args, "--params-file", file]);
            Assert.DoesNotContain(mended.Remarks, remark => remark.IsWarning);
            Assert.InRange(mended.Score.Coverage, 0.9, 1);
        });
    }

    [SharedFact]
    public void A_rounded_steady_spin_gets_no_finding() =>
        Assert.Empty(Recordings.Run(Folders.Shared("faulty/coarse-steady-spin.mcap")).Remarks);

    /// <summary>Fast turns, brisk translation, taps, a disturbed field and a multirotor have each passed for a fault.</summary>
    [SharedFact]
    public void Sound_sensors_in_hard_use_get_no_warning()
    {
        string[] bags =
        [
            "broad/07_undisturbed_fast_rotation_B",
            "broad/18_undisturbed_fast_translation_with_breaks_B",
            "broad/24_disturbed_tapping_A",
            "phones-raw/iPhone5_Dist_AR_3",
            "drone/B5_helix_fast_rep1",
            "phantom/path_21",
        ];
        Assert.All(bags, bag =>
        {
            Replayer run = Recordings.Run(Folders.Shared(bag + ".mcap"), null, "-p", "filter:=basic");
            Assert.DoesNotContain(run.Remarks, remark => remark.IsWarning && !remark.Text.Contains("no message has come"));
        });
    }

    private static string Printed(Replayer run)
    {
        using var output = new StringWriter();
        Summary.Print(run, output);
        return output.ToString();
    }
}
