namespace MfAttitude.Bags;

/// <summary>What a column holds. Readings of one stamp are played in this order.</summary>
internal enum Quantity
{
    None,
    Time,
    Counter,

    /// <summary>An x, y or z, of which the name says no more.</summary>
    BareAxis,
    Field,

    /// <summary>The part of the specific force that a phone has split off.</summary>
    Gravity,
    Force,
    Rate,
    Attitude,
}

/// <summary>A column, and what its name means.</summary>
/// <param name="Index">Its place in a row, from 0.</param>
/// <param name="Name">As it was written.</param>
internal sealed record Column(int Index, string Name)
{
    public Quantity Quantity { get; init; }

    /// <summary>x, y, z, w or a digit.</summary>
    public char Axis { get; init; }

    /// <summary>The words of its name but the axis, which the columns of one sensor share.</summary>
    public string[] Words { get; init; } = [];

    /// <summary>As it was stated, or empty.</summary>
    public string UnitText { get; init; } = "";

    /// <summary>Among columns for the same thing, the lowest is used.</summary>
    public int Rank { get; init; }

    public bool Has(params ReadOnlySpan<string> anyOf) => Words.AsSpan().ContainsAny(anyOf);
}
