using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using MfAttitude.Ros;
using MfAttitude.Ros.Messages;

namespace MfAttitude.Transports.Rcldotnet;

/// <summary>Copies between our messages and rcldotnet's generated ones, whose properties are the fields in Pascal case.</summary>
[RequiresUnreferencedCode(RcldotnetApi.Reason)]
internal sealed class GeneratedMessageCopier : FieldVisitor
{
    private readonly Dictionary<(Type, string), PropertyInfo> _properties = [];
    private object _generated = new();
    private bool _reading;

    public void Read(object source, IMessage target)
    {
        _reading = true;
        Copy(target, source);
    }

    public void Write(IMessage source, object target)
    {
        _reading = false;
        Copy(source, target);
    }

    public override void Field(string name, ref bool value) => Scalar(name, ref value);

    public override void Field(string name, ref sbyte value) => Scalar(name, ref value);

    public override void Field(string name, ref byte value) => Scalar(name, ref value);

    public override void Field(string name, ref ushort value) => Scalar(name, ref value);

    public override void Field(string name, ref int value) => Scalar(name, ref value);

    public override void Field(string name, ref uint value) => Scalar(name, ref value);

    public override void Field(string name, ref long value) => Scalar(name, ref value);

    public override void Field(string name, ref ulong value) => Scalar(name, ref value);

    public override void Field(string name, ref float value) => Scalar(name, ref value);

    public override void Field(string name, ref double value) => Scalar(name, ref value);

    public override void Field(string name, ref string value) => Scalar(name, ref value);

    public override void Nested(string name, IMessage message) => Copy(message, Get<object>(name));

    public override void FixedArray(string name, double[] values) => CopyArray(values, Get<double[]>(name));

    public override void FixedArray(string name, float[] values) => CopyArray(values, Get<float[]>(name));

    public override void FixedArray(string name, byte[] values) => CopyArray(values, Get<byte[]>(name));

    public override void Sequence(string name, List<bool> values) => CopyList(name, values);

    public override void Sequence(string name, List<byte> values) => CopyList(name, values);

    public override void Sequence(string name, List<long> values) => CopyList(name, values);

    public override void Sequence(string name, List<double> values) => CopyList(name, values);

    public override void Sequence(string name, List<string> values) => CopyList(name, values);

    public override void Sequence(string name, IMessageList messages)
    {
        IList theirs = Get<IList>(name);
        messages.Resize(_reading ? theirs.Count : messages.Count);
        while (theirs.Count > messages.Count)
        {
            theirs.RemoveAt(theirs.Count - 1);
        }

        while (theirs.Count < messages.Count)
        {
            theirs.Add(Activator.CreateInstance(theirs.GetType().GenericTypeArguments[0]));
        }

        for (int i = 0; i < messages.Count; i++)
        {
            Copy(messages[i], theirs[i]!);
        }
    }

    private void Copy(IMessage ours, object theirs)
    {
        object outer = _generated;
        _generated = theirs;
        ours.Visit(this);
        _generated = outer;
    }

    private void Scalar<T>(string name, ref T value)
    {
        if (_reading)
        {
            value = Get<T>(name);
        }
        else
        {
            Property(name).SetValue(_generated, value);
        }
    }

    private void CopyArray(Array ours, Array theirs) =>
        Array.Copy(_reading ? theirs : ours, _reading ? ours : theirs, ours.Length);

    private void CopyList<T>(string name, List<T> ours)
    {
        List<T> theirs = Get<List<T>>(name);
        List<T> target = _reading ? ours : theirs;
        target.Clear();
        target.AddRange(_reading ? theirs : ours);
    }

    private T Get<T>(string name) => (T)Property(name).GetValue(_generated)!;

    private PropertyInfo Property(string name)
    {
        Type type = _generated.GetType();
        if (!_properties.TryGetValue((type, name), out PropertyInfo? property))
        {
            // C# forbids a member named as its class, so the generator adds an underscore to such a one.
            string pascal = string.Concat(name.Split('_').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
            _properties[(type, name)] = property = type.GetProperty(pascal == type.Name ? pascal + "_" : pascal)
                ?? throw new InputException($"The workspace's {type} has no field {name}. Rebuild it, or set transport to librcl.");
        }

        return property;
    }
}
