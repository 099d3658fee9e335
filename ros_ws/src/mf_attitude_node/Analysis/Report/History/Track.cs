namespace MfAttitude.Analysis;

/// <summary>What a point keeps of the values of the samples that it stands for.</summary>
internal enum Keep
{
    First,
    Least,
    Most,
    Sum,
}

/// <summary>One quantity of a run's history: a few numbers for each point, which are NaN where it has none.</summary>
internal sealed class Track(string name, int width, Keep keep, int capacity)
{
    private float[] _values = [];

    public string Name => name;

    public int Width => width;

    /// <summary>Then it takes no memory, and no room in the page.</summary>
    public bool IsEmpty => _values.Length == 0;

    public ReadOnlySpan<float> this[int point] => _values.AsSpan(point * width, width);

    public bool Has(int point) => !IsEmpty && !float.IsNaN(_values[point * width]);

    public ReadOnlySpan<float> Take(int points) => _values.AsSpan(0, points * width);

    public void Include(int point, in Vec3 vector) => Include(point, vector.X, vector.Y, vector.Z);

    public void Include(int point, in Rotation rotation) => Include(point, rotation.X, rotation.Y, rotation.Z, rotation.W);

    /// <summary>What a float cannot hold is left out.</summary>
    public void Include(int point, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!float.IsFinite((float)value))
            {
                return;
            }
        }

        if (IsEmpty)
        {
            _values = new float[capacity * width];
            Array.Fill(_values, float.NaN);
        }

        for (int i = 0; i < width; i++)
        {
            Merge(ref _values[(point * width) + i], (float)values[i]);
        }
    }

    /// <summary>Merges the points into fewer.</summary>
    /// <param name="places">Each point's new place. They start at 0, and rise by 0 or 1.</param>
    public void Thin(ReadOnlySpan<int> places)
    {
        for (int point = 1; point < places.Length && !IsEmpty; point++)
        {
            for (int i = 0; i < width; i++)
            {
                float value = _values[(point * width) + i];
                _values[(point * width) + i] = float.NaN;
                Merge(ref _values[(places[point] * width) + i], value);
            }
        }
    }

    private void Merge(ref float kept, float value) => kept = float.IsNaN(kept) ? value : float.IsNaN(value) ? kept : keep switch
    {
        Keep.Least => Math.Min(kept, value),
        Keep.Most => Math.Max(kept, value),
        Keep.Sum => kept + value,
        _ => kept,
    };
}

/// <summary>The least and the most of a quantity at each point, so that thinning hides no spike.</summary>
internal sealed class Envelope(Track least, Track most)
{
    public void Include(int point, in Vec3 vector) => Include(point, vector.X, vector.Y, vector.Z);

    public void Include(int point, params ReadOnlySpan<double> values)
    {
        least.Include(point, values);
        most.Include(point, values);
    }
}
