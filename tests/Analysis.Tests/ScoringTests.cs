using MfAttitude.Analysis;

namespace MfAttitude.Tests;

public class ScoringTests
{
    private const long StepNs = 10_000_000;

    private readonly Score _score = new();
    private readonly TruthMatcher _matcher;

    public ScoringTests() => _matcher = new(comparison => _score.Add(comparison));

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 50)]
    [InlineData(0, -50)]
    [InlineData(3_000_000, 50)]
    [InlineData(3_000_000, -50)]
    public void A_truth_is_scored_at_its_own_stamp_whenever_it_arrives(long offsetNs, int lagInSteps)
    {
        for (int k = -100; k < 300; k++)
        {
            if (k is >= 0 and <= 200)
            {
                _matcher.AddEstimate(k * StepNs, Turning(k * StepNs), Mat3.Zero, headingKnown: true);
            }

            if (k - lagInSteps is >= 0 and < 200)
            {
                long stampNs = ((k - lagInSteps) * StepNs) + offsetNs;
                _matcher.AddTruth(stampNs, Rotation.Exp(new(0, 0, double.DegreesToRadians(k % 2 == 0 ? 1 : -7))) * Turning(stampNs));
            }
        }

        Assert.Equal(200, _score.Count);
        Assert.Equal(5, _score.TotalDegrees.Value, 1e-9);
        Assert.Equal(5, _score.HeadingDegrees.Value, 1e-9);
        Assert.Equal(0, _score.InclinationDegrees, 1e-9);
    }

    [Fact]
    public void A_truth_outside_the_estimates_or_in_a_gap_is_not_scored()
    {
        _matcher.AddEstimate(StepNs, Rotation.Identity, Mat3.Zero, headingKnown: true);
        _matcher.AddEstimate(100 * StepNs, Rotation.Identity, Mat3.Zero, headingKnown: true);

        Array.ForEach([0, 50 * StepNs, 101 * StepNs], stampNs => _matcher.AddTruth(stampNs, Rotation.Identity));

        Assert.Equal(0, _score.Count);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Truths_drawn_from_the_belief_are_covered_95_times_in_100(bool headingKnown)
    {
        Rotation mean = Turning(700_000_000);
        var random = new Random(1);
        var belief = new MatrixFisher((headingKnown ? Mat3.Diagonal(3000, 500, 100) : Mat3.Diagonal(0, 0, 3000)) * mean.ToMatrix());

        for (int k = 0; k < 10_000; k++)
        {
            _matcher.AddEstimate(k * StepNs, mean, belief.F, headingKnown);
            _matcher.AddTruth(k * StepNs, belief.Sample(random));
        }

        Assert.Equal(0.95, _score.Coverage, 0.007);
        Assert.Equal(headingKnown, _score.TotalDegrees is not null);
    }

    [Theory]
    [InlineData(70, "heading RMSE 35.04°", "stamps with heading 75.0%", "heading when known 2.00°")]
    [InlineData(2.2, "heading RMSE 2.05°")]
    public void Heading_is_also_scored_while_known_if_that_tells_another_story(double degreesWhileUnknown, params string[] expected)
    {
        for (int k = 0; k < 100; k++)
        {
            bool isKnown = k >= 25;
            _matcher.AddEstimate(k * StepNs, Rotation.Identity, Mat3.Zero, isKnown);
            _matcher.AddTruth(k * StepNs, Rotation.Exp(new(0, 0, double.DegreesToRadians(isKnown ? 2 : degreesWhileUnknown))));
        }

        IEnumerable<string> figures = Summary.Figures(_score).Select(figure => $"{figure.Name} {figure.Value}");

        Assert.Equal(expected, figures.Where(figure => figure.Contains("heading")));
    }

    private static Rotation Turning(long stampNs) => Rotation.Exp(1e-9 * stampNs * new Vec3(3, -2, 1));
}
