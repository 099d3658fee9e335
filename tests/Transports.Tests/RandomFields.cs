using MfAttitude.Ros.Messages;

namespace MfAttitude.Tests;

/// <summary>Fills every field of a message.</summary>
internal sealed class RandomFields(Random random) : FieldVisitor
{
    public override void Field(string name, ref bool value) => value = random.Next(2) == 1;

    public override void Field(string name, ref sbyte value) => value = (sbyte)random.Next();

    public override void Field(string name, ref byte value) => value = (byte)random.Next();

    public override void Field(string name, ref ushort value) => value = (ushort)random.Next();

    public override void Field(string name, ref int value) => value = (int)random.NextInt64();

    public override void Field(string name, ref uint value) => value = (uint)random.NextInt64();

    public override void Field(string name, ref long value) => value = -random.NextInt64();

    public override void Field(string name, ref ulong value) => value = (ulong)random.NextInt64();

    public override void Field(string name, ref float value) => value = random.NextSingle();

    public override void Field(string name, ref double value) => value = random.NextDouble();

    public override void Field(string name, ref string value) => value = Text();

    public override void Nested(string name, IMessage message) => message.Visit(this);

    public override void FixedArray(string name, double[] values) => Array.ConvertAll(values, _ => random.NextDouble()).CopyTo(values, 0);

    public override void FixedArray(string name, float[] values) => Array.ConvertAll(values, _ => random.NextSingle()).CopyTo(values, 0);

    public override void FixedArray(string name, byte[] values) => random.NextBytes(values);

    public override void Sequence(string name, List<bool> values) => Fill(values, () => random.Next(2) == 1);

    public override void Sequence(string name, List<byte> values) => Fill(values, () => (byte)random.Next());

    public override void Sequence(string name, List<long> values) => Fill(values, random.NextInt64);

    public override void Sequence(string name, List<double> values) => Fill(values, random.NextDouble);

    public override void Sequence(string name, List<string> values) => Fill(values, Text);

    public override void Sequence(string name, IMessageList messages)
    {
        messages.Resize(random.Next(4));
        for (int i = 0; i < messages.Count; i++)
        {
            messages[i].Visit(this);
        }
    }

    private string Text() => random.GetString("ab/_é°", random.Next(7));

    private void Fill<T>(List<T> values, Func<T> next) => values.AddRange(Enumerable.Range(0, random.Next(4)).Select(_ => next()));
}
