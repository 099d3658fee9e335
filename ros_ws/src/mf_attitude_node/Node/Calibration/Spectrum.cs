namespace MfAttitude.Node;

/// <summary>
/// A small symmetric matrix as V·Λ·Vᵀ, by Jacobi's rotations. MathNet's matrices look for native providers by reflection, which Native AOT lacks.
/// </summary>
internal sealed class Spectrum
{
    private const int MostSweeps = 30;

    private readonly double[][] _matrix;
    private readonly double[][] _vectors;

    public Spectrum(int size, Func<int, int, double> element)
    {
        _matrix = Table(size, element);
        _vectors = Table(size, (row, column) => row == column ? 1 : 0);
        bool hasTurned = true;
        for (int sweep = 0; sweep < MostSweeps && hasTurned; sweep++)
        {
            hasTurned = false;
            for (int p = 0; p < size; p++)
            {
                for (int q = p + 1; q < size; q++)
                {
                    hasTurned |= Annul(p, q);
                }
            }
        }
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double[] Times(double[][] matrix, double[] vector) => Array.ConvertAll(matrix, row => Dot(row, vector));

    /// <summary>V·f(Λ)·Vᵀ.</summary>
    public double[][] Map(Func<double, double> function)
    {
        double[] values = [.. _matrix.Select((row, i) => function(row[i]))];
        return Table(values.Length, (row, column) =>
        {
            double sum = 0;
            for (int i = 0; i < values.Length; i++)
            {
                sum += _vectors[i][row] * values[i] * _vectors[i][column];
            }

            return sum;
        });
    }

    private static double[][] Table(int size, Func<int, int, double> element) =>
        [.. Enumerable.Range(0, size).Select(row => Enumerable.Range(0, size).Select(column => element(row, column)).ToArray())];

    private bool Annul(int p, int q)
    {
        double off = _matrix[p][q];
        if (!(off * off > 1e-24 * Math.Abs(_matrix[p][p] * _matrix[q][q])))
        {
            return false;
        }

        double cotangent = (_matrix[q][q] - _matrix[p][p]) / (2 * off);
        double tan = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + Math.Sqrt((cotangent * cotangent) + 1));
        double cos = 1 / Math.Sqrt((tan * tan) + 1);
        void Turn(ref double a, ref double b) => (a, b) = (cos * (a - (tan * b)), cos * ((tan * a) + b));
        for (int i = 0; i < _matrix.Length; i++)
        {
            Turn(ref _matrix[p][i], ref _matrix[q][i]);
            Turn(ref _vectors[p][i], ref _vectors[q][i]);
        }

        foreach (double[] row in _matrix)
        {
            Turn(ref row[p], ref row[q]);
        }

        _matrix[p][q] = _matrix[q][p] = 0;
        return true;
    }
}
