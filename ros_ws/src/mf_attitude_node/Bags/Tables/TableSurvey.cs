namespace MfAttitude.Bags;

/// <summary>What one pass over all of a recording's readings shows, in a fixed amount of memory.</summary>
internal sealed class TableSurvey
{
    private readonly SensorTally[] _tallies = [.. Enum.GetValues<Quantity>().Select(_ => new SensorTally())];
    private TableReading _previous;

    public TurnEvidence Turns { get; } = new();

    /// <summary>How many rates have a force of their own stamp.</summary>
    public long Pairs { get; private set; }

    public SensorTally this[Quantity quantity] => _tallies[(int)quantity];

    public void Add(in TableReading reading)
    {
        this[reading.Quantity].Add(reading);
        if (reading.Quantity == Quantity.Force)
        {
            Turns.AddForce(reading);
        }
        else if (reading.Quantity == Quantity.Rate)
        {
            Turns.AddRate(reading);
            Pairs += _previous.Quantity == Quantity.Force && _previous.StampNs == reading.StampNs ? 1 : 0;
        }

        _previous = reading;
    }
}

/// <summary>How many readings a sensor has, when, and how large.</summary>
internal sealed class SensorTally
{
    private const int BinsPerOctave = 4;
    private const int BinOfOne = 32 * BinsPerOctave;

    private readonly long[] _bins = new long[2 * BinOfOne];

    public long Count { get; private set; }

    public long EarliestNs { get; private set; } = long.MaxValue;

    public long LatestNs { get; private set; } = long.MinValue;

    public void Add(in TableReading reading)
    {
        Count++;
        EarliestNs = Math.Min(EarliestNs, reading.StampNs);
        LatestNs = Math.Max(LatestNs, reading.StampNs);
        if (reading.Size is > 0 and < double.PositiveInfinity and var size)
        {
            _bins[BinOf(size)]++;
        }
    }

    /// <summary>Whether most of the readings that have a size have one in this range, to within a tenth.</summary>
    public bool IsMostlyWithin(double least, double most) => 2 * _bins[BinOf(least)..(BinOf(most) + 1)].Sum() > _bins.Sum();

    private static int BinOf(double size) => (int)Math.Clamp(Math.Round(BinsPerOctave * Math.Log2(size)) + BinOfOne, 0, (2 * BinOfOne) - 1);
}
