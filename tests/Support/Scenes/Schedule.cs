namespace MfAttitude.Tests;

/// <summary>Zero for five seconds, and then each value in turn, over and over. One gives way to the next along half a cosine.</summary>
internal sealed class Schedule(double secondsEach, double blendSeconds, params double[] values)
{
    private const double StartSeconds = 5;

    public double At(double t) => (Integral(t + 1e-3) - Integral(t - 1e-3)) / 2e-3;

    public double Integral(double t)
    {
        int index = (int)Math.Floor((t - StartSeconds) / secondsEach);
        if (index < 0)
        {
            return 0;
        }

        double value = values[index % values.Length];
        double before = index == 0 ? 0 : values[(index - 1) % values.Length];
        double earlier = index / values.Length * values.Sum();
        for (int i = 0; i < index % values.Length; i++)
        {
            earlier += values[i];
        }

        // A whole blend lags by half its time, and those lags add up to that of one blend from zero.
        double seconds = t - StartSeconds - (index * secondsEach);
        double blended = Math.Min(seconds, blendSeconds);
        double lag = 0.5 * (blended + (blendSeconds / Math.PI * Math.Sin(Math.PI * blended / blendSeconds)));
        return (earlier * secondsEach) - (0.5 * blendSeconds * before) + (value * seconds) - ((value - before) * lag);
    }
}
