using MfAttitude.Simulation;

namespace MfAttitude.Tests;

/// <summary>The library's own diagnosis, through its public members.</summary>
public class SensorDiagnosisTests
{
    [Theory]
    [InlineData("none", "")]
    [InlineData("field", "Magnetometer Axes y,x,-z")]
    [InlineData("degrees", "Gyro Scale")]
    [InlineData("km/h", "VelocitySource Scale")]
    [InlineData("ned", "VelocitySource Axes y,x,-z")]
    [InlineData("inverted", "Source Frame")]
    [InlineData("clockwise", "Source Axes y,x,-z")]
    [InlineData("spike", "Gyro Spike")]
    public void It_names_the_fault(string fault, string expected)
    {
        static Vec3 Ned(Vec3 v) => new(v.Y, v.X, -v.Z);
        var filter = new AttitudeFilter();
        var diagnosis = new SensorDiagnosis(filter);
        Motion motion = fault == "clockwise" ? Motion.Driving(_ => 0, Math.Sin) : Motion.Handheld(0.7, fault is "km/h" or "ned" or "none" ? 0.7 : 0.05);
        foreach ((int index, RobotSample sample) in new SimulatedRobot(motion) { RateHz = 100 }.Run().Index())
        {
            Vec3 rate = (fault == "degrees" ? 57.3 * sample.Rate : sample.Rate) + (fault == "spike" && index == 900 ? 20 * Vec3.UnitX : default);
            Vec3 velocity = motion.VelocityInWorld(sample.Seconds);
            filter.AddImu(sample.StampNs, rate, sample.SpecificForce);
            diagnosis.AddImu(sample.StampNs, rate, sample.SpecificForce);
            diagnosis.AddMagneticField(sample.StampNs, fault == "field" ? Ned(sample.Field) : sample.Field);
            diagnosis.AddAttitude(sample.StampNs, fault == "inverted" ? sample.WorldFromBody.Inverse() : sample.WorldFromBody, source: 2);
            diagnosis.AddBodyVelocity(sample.StampNs, sample.WorldFromBody.Inverse() * ((fault == "km/h" ? 3.6 : 1) * velocity), source: 1);
            diagnosis.AddWorldVelocity(sample.StampNs, fault == "ned" ? Ned(velocity) : velocity);
            if (fault == "clockwise")
            {
                diagnosis.AddHeading(sample.StampNs, -sample.WorldFromBody.ToRollPitchYaw().Z, source: 2);
            }
        }

        Assert.Equal(expected, string.Join("; ", diagnosis.Findings().Select(each => $"{each.Sensor} {each.Fault} {each.Axes}".Trim()).Distinct()));
        Assert.All(diagnosis.Findings().Where(each => each.Sensor == SensorType.Source), each => Assert.Equal(2, each.Source));
        Assert.All(diagnosis.Findings().Where(_ => fault == "km/h"), each => Assert.Equal(1 / 3.6, each.Value, 0.02));
    }
}
