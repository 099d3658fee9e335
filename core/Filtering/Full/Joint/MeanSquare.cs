namespace MfAttitude.Full;

/// <summary>A running mean square. It starts from a guess, which counts as some seconds of readings.</summary>
internal struct MeanSquare(double guess, double guessSeconds)
{
    private double _seconds = guessSeconds;

    public double Value { readonly get; private set; } = guess * guess;

    public double Add(double square, double seconds, double memorySeconds)
    {
        Value += SensorModel.Share(seconds, Math.Min(_seconds, memorySeconds)) * (square - Value);
        _seconds += seconds;
        return Value;
    }
}
