using MfAttitude.Full;
using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>
/// Holds every model's Jacobians against finite differences. A probe of negligible variance is added to one state. Its covariance with
/// the others then follows the Jacobians alone, and so predicts how a nudge of that state changes all later means.
/// </summary>
public class JacobianTests
{
    private const double StepSeconds = 0.005;
    private const int SamplesPerUpdate = 20;

    [Theory]
    [InlineData(MotionModel.General, "none")]
    [InlineData(MotionModel.GroundVehicle, "none")]
    [InlineData(MotionModel.Multirotor, "none")]
    [InlineData(MotionModel.General, "compass")]
    [InlineData(MotionModel.General, "odometry")]
    [InlineData(MotionModel.General, "gnss")]
    [InlineData(MotionModel.General, "marker")]
    public void A_nudge_of_any_state_spreads_as_the_covariance_says(MotionModel model, string sensor)
    {
        Motion drone = Motion.Multirotor(drag: 0.3);
        Motion motion = model switch
        {
            MotionModel.GroundVehicle => Motion.Driving(t => 3, t => 0.5 * t),
            MotionModel.Multirotor => drone with { WorldFromBody = t => drone.WorldFromBody(t) * Rotation.Exp(t * Vec3.UnitZ) },
            _ => Motion.Handheld(0.7, sensor is "odometry" or "gnss" ? 1 : 0),
        };
        RobotSample[] samples =
            [.. new SimulatedRobot(motion) { DurationSeconds = 42, GyroNoiseDensity = 0, AccelNoiseDensity = 0, FieldNoiseDensity = 0 }.Run()];
        Settings settings = new(new() { MotionModel = model });
        Hypothesis settled = Copy(null, settings);
        Feed(settled, samples[..8000], motion, sensor);

        List<string> wrong = [];
        int checkedCount = 0;
        for (int state = JointBelief.TurnError + 3; state < settled.Belief.X.Size; state++)
        {
            int block = state - (state % 3);
            Vec3 axis = new(state % 3 == 0 ? 1 : 0, state % 3 == 1 ? 1 : 0, state % 3 == 2 ? 1 : 0);
            double nudge = 0.01 * Math.Sqrt(axis.Dot(settled.Belief.X.Covariance(block) * axis));

            // The force's scale has gravity alone in its Jacobian, and east's length is constrained apart from the Kalman update.
            bool isApproximate = (block == settled.Sensors.Accelerometer.Priors[1].Block && motion.VelocityInWorld(1) != Vec3.Zero)
                || (settled.Sensors.Velocities.North is { } east && block == east.Block && Math.Abs(axis.Dot(settled.Belief.X[block])) > 0.5);
            if (nudge > 1e-15 && !isApproximate)
            {
                (Hypothesis plain, Hypothesis nudged) = (Copy(settled, settings), Copy(settled, settings));
                int probe = AddProbe(plain, block, nudge * axis);
                AddProbe(nudged, block, nudge * axis);
                nudged.Belief.X[block] += nudge * axis;
                Array.ForEach([plain, nudged], each => each.TurnFreeHeading(0));
                Array.ForEach([plain, nudged], each => Feed(each, samples[8000..], motion, sensor));
                double mismatch = Mismatch(plain, nudged, probe, block, nudge * axis);
                wrong.AddRange(mismatch < 0.35 ? [] : [$"{state}: {mismatch:P0}"]);
                checkedCount++;
            }
        }

        Assert.InRange(checkedCount, 18, RowMatrix.Capacity);
        Assert.True(wrong.Count == 0, string.Join(", ", wrong));
    }

    private static Hypothesis Copy(Hypothesis original, Settings settings)
    {
        var copy = new Hypothesis(settings);
        copy.Belief.X.MakeRoomForSources();
        copy.Reset(Belief.Uniform, Rotation.Identity);
        copy.CopyFrom(original ?? copy);
        return copy;
    }

    /// <summary>The probe has unit variance, and enters the block along the nudge.</summary>
    private static int AddProbe(Hypothesis hypothesis, int block, Vec3 nudge)
    {
        Gaussian x = hypothesis.Belief.X;
        int probe = x.Add(Mat3.Identity);
        x.Evolve(block, Term.Of(block), new(probe, Mat3.Outer(nudge, Vec3.UnitX)));
        return probe;
    }

    /// <summary>The prediction's error over the size of the nudge's effect, with each block in units of its deviation.</summary>
    private static double Mismatch(Hypothesis plain, Hypothesis nudged, int probe, int nudgedBlock, Vec3 nudge)
    {
        Gaussian x = plain.Belief.X;
        Rotation apart = nudged.Belief.Mean * plain.Belief.Mean.Inverse();
        Vec3 Predicted(int block) => x.Covariance(block, probe) * Vec3.UnitX;
        double tiltVariance = 2 * plain.Belief.TiltVariance;
        double effect = apart.Log().Horizontal.LengthSquared / tiltVariance;
        double error = (apart.Log() - Predicted(JointBelief.Error)).Horizontal.LengthSquared / tiltVariance;

        // This puts the vectors of the world back into the plain run's axes.
        nudged.Belief.X[JointBelief.Error] = -apart.Log();
        nudged.Belief.Commit();
        for (int block = JointBelief.TurnError + 3; block < probe; block += 3)
        {
            Vec3 change = nudged.Belief.X[block] - x[block];
            effect += (block == nudgedBlock ? change - nudge : change).LengthSquared / x.Covariance(block).Trace;
            error += (change - Predicted(block)).LengthSquared / x.Covariance(block).Trace;
        }

        return Math.Sqrt(error / (effect + 1e-8));
    }

    private static void Feed(Hypothesis hypothesis, RobotSample[] samples, Motion motion, string sensor)
    {
        SensorSuite sensors = hypothesis.Sensors;
        foreach ((int index, RobotSample sample) in samples.Index())
        {
            sensors.Gyro.Turn(sample.Rate, StepSeconds);
            sensors.Accelerometer.Add(sample.SpecificForce, StepSeconds);
            sensors.Gyro.EndSample();
            Vec3 velocity = motion.VelocityInWorld(sample.Seconds);
            if (sensor == "compass")
            {
                sensors.Compass.Add(sample.Field, StepSeconds);
            }
            else if (sensor == "marker" && index % 10 == 5)
            {
                sensors.Sources.Add(0, new(5000 * sample.WorldFromBody.ToMatrix(), Revision: 1));
            }
            else if (sensor != "none" && index % 10 == 5)
            {
                bool isInWorld = sensor == "gnss";
                sensors.Velocities.Add(0, new(isInWorld ? VelocityFrame.World : VelocityFrame.Body, isInWorld ? velocity : sample.WorldFromBody.Inverse() * velocity, Mat3.Scalar(0.01), default));
            }

            if ((index + 1) % SamplesPerUpdate == 0)
            {
                hypothesis.Update();
            }
        }
    }
}
