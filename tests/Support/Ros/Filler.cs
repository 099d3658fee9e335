using System.Globalization;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Gives every field of a message a random value, and lists those values in order as JavaScript would print them.</summary>
internal sealed class Filler(int seed) : FieldVisitor
{
    private readonly Random _random = new(seed);

    public List<string> Values { get; } = [];

    /// <summary>A blank message of each type that the node knows.</summary>
    public static IMessage[] AllTypes() =>
    [
        .. typeof(IMessage).Assembly.GetTypes()
            .Where(type => type.IsAssignableTo(typeof(IMessage)) && type.GetConstructor([]) is not null && !type.ContainsGenericParameters)
            .Select(type => (IMessage)Activator.CreateInstance(type))
            .OrderBy(message => message.TypeName, StringComparer.Ordinal),
    ];

    public override void Field(string name, ref bool value) => value = Keep(_random.Next(2) == 1);

    public override void Field(string name, ref sbyte value) => value = Keep((sbyte)_random.Next());

    public override void Field(string name, ref byte value) => value = Keep((byte)_random.Next());

    public override void Field(string name, ref ushort value) => value = Keep((ushort)_random.Next());

    public override void Field(string name, ref int value) => value = Keep((int)_random.NextInt64());

    public override void Field(string name, ref uint value) => value = Keep((uint)_random.NextInt64());

    public override void Field(string name, ref long value) => value = Keep(-_random.NextInt64());

    public override void Field(string name, ref ulong value) => value = Keep((ulong)_random.NextInt64() * 2);

    public override void Field(string name, ref float value) => value = Keep(_random.Next(-999, 999) / 8f);

    public override void Field(string name, ref double value) => value = Real();

    public override void Field(string name, ref string value) => value = Text();

    public override void Nested(string name, IMessage message) => message.Visit(this);

    public override void FixedArray(string name, double[] values) => values.Select(_ => Real()).ToArray().CopyTo(values, 0);

    public override void FixedArray(string name, float[] values) =>
        values.Select(_ => Keep(_random.Next(-999, 999) / 8f)).ToArray().CopyTo(values, 0);

    public override void FixedArray(string name, byte[] values) =>
        values.Select(_ => Keep((byte)_random.Next())).ToArray().CopyTo(values, 0);

    public override void Sequence(string name, List<bool> values) => Fill(values, () => Keep(_random.Next(2) == 1));

    public override void Sequence(string name, List<byte> values) => Fill(values, () => Keep((byte)_random.Next()));

    public override void Sequence(string name, List<long> values) => Fill(values, () => Keep(_random.NextInt64()));

    public override void Sequence(string name, List<double> values) => Fill(values, Real);

    public override void Sequence(string name, List<string> values) => Fill(values, Text);

    public override void Sequence(string name, IMessageList messages)
    {
        messages.Resize(_random.Next(3));
        for (int i = 0; i < messages.Count; i++)
        {
            messages[i].Visit(this);
        }
    }

    private double Real() => Keep(1 + (1000 * _random.NextDouble()));

    private string Text() => Keep("imu_link"[.._random.Next(9)]);

    private void Fill<T>(List<T> values, Func<T> next)
    {
        values.Clear();
        values.AddRange([.. Enumerable.Range(0, _random.Next(3)).Select(_ => next())]);
    }

    private T Keep<T>(T value)
    {
        Values.Add(Convert.ToString(value, CultureInfo.InvariantCulture).ToLowerInvariant());
        return value;
    }
}
