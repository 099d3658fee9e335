using System.Diagnostics;
using MfAttitude.Analysis;
using MfAttitude.Bags;
using MfAttitude.Node;
using MfAttitude.Ros.Messages;
using MfAttitude.Simulation;
using MfAttitude.Tests;

namespace MfAttitude.Endurance;

/// <summary>
/// Replays a bag, one ten times as long, and one that is mostly images, each as a whole process with every kind of output.
/// </summary>
internal static class LongBags
{
    private const int Runs = 3;

    public static bool Run(string executable)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("mf-endurance-");
        try
        {
            Console.WriteLine("bag                       size, MB  wall, s  processor, s  peak memory, MB  report, MB");
            var once = Measure(executable, folder.FullName, "10 min at 200 Hz", minutes: 10, imageBytes: 0);
            var tenfold = Measure(executable, folder.FullName, "100 min at 200 Hz", minutes: 100, imageBytes: 0);
            var images = Measure(executable, folder.FullName, "1 min, 600 images of 3 MB", minutes: 1, imageBytes: 3_000_000);
            Console.WriteLine(
                $"Ten times the length took {tenfold.Seconds / once.Seconds:F1} times the processor time and "
                    + $"{tenfold.Megabytes / once.Megabytes:F2} times the memory.");
            return tenfold.Seconds <= 12 * once.Seconds && Math.Max(tenfold.Megabytes, images.Megabytes) <= 1.1 * once.Megabytes;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Compares smoothing with a plain replay, on six minutes and on an hour at 1 kHz.</summary>
    public static bool Smooth(string executable)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("mf-endurance-");
        try
        {
            string bag = Path.Combine(folder.FullName, "in.mcap");
            string[] replay = ["replay", bag, "--output", Path.Combine(folder.FullName, "out.csv"), "--ros-args", "--log-level", "warn"];
            string[] smooth = [replay[0], "--smooth", .. replay[1..]];
            WriteBag(bag, minutes: 6, imageBytes: 0, rateHz: 1000);
            double plainSeconds = Watch(executable, replay).ProcessorSeconds;
            double seconds = Watch(executable, smooth).ProcessorSeconds;
            WriteBag(bag, minutes: 60, imageBytes: 0, rateHz: 1000);
            (_, double hourSeconds, long hourBytes) = Watch(executable, smooth);
            Console.WriteLine(
                $"Smoothing took {seconds / plainSeconds:F1} times a plain replay's processor time. Ten times the length, an hour at 1 kHz, "
                    + $"took {hourSeconds / seconds:F1} times as long ({hourSeconds:F0} s) and {hourBytes / 1e6:F0} MB.");
            return seconds <= 3 * plainSeconds && hourSeconds <= 12 * seconds && hourBytes < 300e6;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Measures the noise of twelve hours at 400 Hz.</summary>
    public static bool Noise(string executable)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("mf-endurance-");
        try
        {
            string bag = Path.Combine(folder.FullName, "rest.mcap");
            string kalibr = Path.Combine(folder.FullName, "imu.yaml");
            var imu = new RestingImu(GyroDensity: 2e-4, GyroWalk: 4e-6, AccelDensity: 2e-3, AccelWalk: 1e-4) { RateHz = 400 };
            WriteImuBag(bag, imu.Run(12 * 3600));
            (_, double seconds, long bytes) = Watch(executable, ["noise", bag, "--output", kalibr, "--ros-args", "--log-level", "warn"]);
            Console.WriteLine($"The noise of twelve hours of {imu} took {seconds:F0} s and {bytes / 1e6:F0} MB:\n{File.ReadAllText(kalibr)}");
            return bytes < 200e6;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void WriteImuBag(string path, IEnumerable<RobotSample> samples)
    {
        using FileStream file = File.Create(path);
        using var bag = new McapWriter(file);
        var imu = new Imu();
        foreach (RobotSample sample in samples)
        {
            imu.Header.Stamp.TotalNs = sample.StampNs;
            imu.AngularVelocity.Value = sample.Rate;
            imu.LinearAcceleration.Value = sample.SpecificForce;
            bag.Write("/imu/data_raw", sample.StampNs, imu);
        }

        bag.Finish();
    }

    private static (double Seconds, double Megabytes) Measure(string executable, string folder, string name, int minutes, int imageBytes)
    {
        string bag = Path.Combine(folder, "in.mcap");
        string report = Path.Combine(folder, "out.html");
        WriteBag(bag, minutes, imageBytes);
        string[] arguments =
        [
            "replay", bag, "--truth", Scenario.TruthTopic, "--output", Path.Combine(folder, "out.csv"), "--report", report, "--ros-args",
            "--log-level", "warn",
        ];
        var runs = Enumerable.Range(0, Runs).Select(_ => Watch(executable, arguments)).ToList();
        double seconds = runs.Min(run => run.ProcessorSeconds);
        double megabytes = runs.Max(run => run.PeakBytes) / 1e6;
        Console.WriteLine(
            $"{name,-25} {new FileInfo(bag).Length / 1e6,8:F0} {runs.Min(run => run.WallSeconds),8:F2} {seconds,13:F2} {megabytes,16:F1} "
                + $"{new FileInfo(report).Length / 1e6,11:F1}");
        return (seconds, megabytes);
    }

    private static void WriteBag(string path, int minutes, int imageBytes, int rateHz = 200)
    {
        byte[] image = new byte[imageBytes];
        new Random(1).NextBytes(image);
        using FileStream file = File.Create(path);
        using var bag = new McapWriter(file);
        var robot = new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 60 * minutes, RateHz = rateHz };
        foreach (RobotSample[] tenthOfSecond in robot.Run().Chunk(rateHz / 10))
        {
            Scenario.WriteRobot(bag, tenthOfSecond);
            if (imageBytes > 0)
            {
                bag.Write("/camera", tenthOfSecond[^1].StampNs, new Header(), image);
            }
        }

        bag.Finish();
    }

    /// <summary>A process's figures vanish with it, so they are read every few milliseconds while it lives.</summary>
    private static (double WallSeconds, double ProcessorSeconds, long PeakBytes) Watch(string executable, string[] arguments)
    {
        long began = Stopwatch.GetTimestamp();
        double processorSeconds = 0;
        long peakBytes = 0;
        using Process process = Process.Start(new ProcessStartInfo(executable, arguments) { RedirectStandardOutput = true })!;
        try
        {
            while (!process.WaitForExit(3))
            {
                process.Refresh();
                processorSeconds = process.TotalProcessorTime.TotalSeconds;
                peakBytes = Math.Max(peakBytes, process.PeakWorkingSet64);
            }
        }
        catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            process.WaitForExit();
        }

        return process.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(began).TotalSeconds, processorSeconds, peakBytes)
            : throw new InvalidOperationException($"The run ended with status {process.ExitCode}.");
    }
}
