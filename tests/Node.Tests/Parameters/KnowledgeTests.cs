using MfAttitude.Node;

namespace MfAttitude.Tests;

public class KnowledgeTests
{
    [Theory]
    [InlineData(10.5e-6, true)]
    [InlineData(25e-6, false)]
    public void Iron_that_has_changed_on_one_axis_claims_nothing_of_the_others(double z, bool stillClaims)
    {
        Known old = new(10e-6, 0.3e-6);
        Knowledge earlier = Knowledge.None.UpdatedBy([new(SensorError.HardIron, [old, old, old], Scale: 50e-6)]);

        Knowledge later = earlier.UpdatedBy([new(SensorError.HardIron, [Known.Nothing, Known.Nothing, new(z, 3e-6)], Scale: 50e-6)]);

        Assert.Equal((old.Value, stillClaims), (later[SensorError.HardIron][0].Value, later[SensorError.HardIron][0].IsLearnt));
    }
}
