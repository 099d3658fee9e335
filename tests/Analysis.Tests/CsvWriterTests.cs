using System.Globalization;
using System.Text;
using MfAttitude.Analysis;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

public class CsvWriterTests
{
    [Fact]
    public void Numbers_are_plain() =>
        Assert.Equal(["1", "-0.5", "100", "1234.25", "0.0009765625", "0", "1E-20"], Written([1, -0.5, 100, 1234.25, 1.0 / 1024, 0, 1e-20]));

    [Fact]
    public void Numbers_of_any_size_read_back_to_the_same_bits()
    {
        var random = new Random(1);
        IEnumerable<double> borders = Enumerable.Range(-40, 100).SelectMany(power => new[] { Math.Pow(2, power), Math.Pow(10, power / 3) });
        double[] numbers =
        [
            .. borders.SelectMany(border => new[] { Math.BitDecrement(border), border, Math.BitIncrement(border) }),
            .. Enumerable.Range(0, 200_000).Select(_ => Math.ScaleB((2 * random.NextDouble()) - 1, random.Next(-35, 55)) / 3),
            double.Epsilon, double.MinValue,
        ];

        Assert.Equal(numbers, Written(numbers).Select(text => double.Parse(text, CultureInfo.InvariantCulture)));
    }

    private static IEnumerable<string> Written(double[] numbers)
    {
        var output = new MemoryStream();
        var csv = new CsvWriter(output);
        var estimate = new AttitudeEstimate();
        foreach (double number in numbers)
        {
            estimate.Mean.X = number;
            csv.Write(estimate);
        }

        csv.Flush();
        return Encoding.UTF8.GetString(output.ToArray()).Split('\n')[1..^1].Select(line => line.Split(',')[1]);
    }
}
