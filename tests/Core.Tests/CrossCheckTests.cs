using MfAttitude.Diagnosis;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

public class CrossCheckTests
{
    private static readonly RobotSample[] Samples =
        [.. new SimulatedRobot(Motion.Handheld()) { DurationSeconds = 20, RateHz = 50 }.Run().Skip(1)];

    [Fact]
    public void Each_choice_of_axes_reads_back_and_acts_as_its_matrix() => Assert.All(Axes.All, (axes, index) =>
    {
        Assert.Equal(index, axes.Index);
        Assert.Equal(axes, Axes.Parse(axes.ToString()));
        Assert.Equal(axes.ToMatrix() * new Vec3(1, 2, 3), axes * new Vec3(1, 2, 3));
        Assert.Equal(axes.ToMatrix().Determinant > 0, axes.IsRightHanded);
    });

    [Fact]
    public void Every_wrong_choice_of_the_gyros_axes_is_found() => Assert.All(Axes.All.Skip(1), axes =>
    {
        var check = new CrossCheck();
        foreach (RobotSample sample in Samples)
        {
            check.AddImu(sample.Seconds, axes.ToMatrix().TransposeTimes(sample.Rate), sample.SpecificForce);
            check.Magnetometer.Add(sample.Seconds, sample.Field);
        }

        Judgement verdict = check.Judge();
        var fault = (AxesFault)Assert.Single(verdict.Faults);
        Assert.Null(fault.Witness);
        Assert.Equal(axes, fault.Axes);
        Assert.Empty(verdict.Rivals);
    });

    [Fact]
    public void Sensors_that_agree_cost_no_allocation()
    {
        var check = new CrossCheck();
        AttitudeWitness source = check.AddAttitudeSource(readings: 2, isCalibrated: false);
        long before = 0;
        int verdicts = 0;
        for (int i = 0; i < Samples.Length; i++)
        {
            RobotSample sample = Samples[i];
            before = i == 200 ? GC.GetAllocatedBytesForCurrentThread() : before;
            check.AddImu(sample.Seconds, sample.Rate, sample.SpecificForce);
            check.Magnetometer.Add(sample.Seconds, sample.Field);
            if (source.Wants(sample.Seconds))
            {
                source.Add(sample.Seconds, [sample.WorldFromBody, sample.WorldFromBody.Inverse()]);
            }

            verdicts += i % 50 == 0 && check.Judge() is not null ? 1 : 0;
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(0, verdicts);
        Assert.True(check.Accelerometer.IsCredible && check.Magnetometer.IsCredible && source.IsCredible);
    }
}
