using System.Runtime.CompilerServices;

namespace MfAttitude;

internal enum ReadingKind
{
    RateAndForce,
    Rate,
    Field,
    Evidence,
}

/// <summary>One input of a filter. Vectors lie in the first rows of <see cref="Values"/>.</summary>
internal struct Reading
{
    public long StampNs;
    public ReadingKind Kind;
    public int Source;
    public Vec3 First;
    public Vec3 Second;
    public Vec3 Third;

    public readonly bool IsImu => Kind <= ReadingKind.Rate;

    public readonly Mat3 Values => new(First, Second, Third);
}

/// <summary>Readings in stamp order, in a ring that grows until it holds the history. Positions count from the start of time.</summary>
internal sealed class ReadingLog
{
    private Reading[] _ring = new Reading[2048];

    public long Start { get; set; }

    public long End { get; private set; }

    public ref Reading this[long position]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref _ring[position & (_ring.Length - 1)];
    }

    public void Clear() => Start = End = 0;

    /// <summary>The position after every reading that is stamped no later, but not before <paramref name="earliest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long PositionAfter(long stampNs, long earliest)
    {
        long position = End;
        while (position > earliest && this[position - 1].StampNs > stampNs)
        {
            position--;
        }

        return position;
    }

    /// <summary>Makes room at a position, for the caller to fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Reading Insert(long position)
    {
        if (End - Start == _ring.Length)
        {
            Grow();
        }

        for (long later = End++; later > position; later--)
        {
            this[later] = this[later - 1];
        }

        return ref this[position];
    }

    private void Grow()
    {
        var larger = new Reading[2 * _ring.Length];
        for (long position = Start; position < End; position++)
        {
            larger[position & (larger.Length - 1)] = this[position];
        }

        _ring = larger;
    }
}
