using System.Globalization;
using MfAttitude.Ros.Messages;
using Serilog;

namespace MfAttitude.Ros;

/// <summary>The six services and the event topic behind <c>ros2 param</c>.</summary>
internal sealed class ParameterServices
{
    private readonly NodeSettings _settings;
    private readonly NodeClock _clock;
    private readonly ILogger _log;
    private readonly IPublisher<ParameterEvent> _events;

    private ParameterServices(NodeSettings settings, Endpoints endpoints, NodeClock clock, ILogger log)
    {
        _settings = settings;
        _clock = clock;
        _log = log;
        _events = endpoints.Advertise<ParameterEvent>("/parameter_events");
    }

    public static void Offer(NodeSettings settings, Endpoints endpoints, NodeClock clock, ILogger log)
    {
        var services = new ParameterServices(settings, endpoints, clock, log);
        endpoints.Serve<ListParametersRequest, ListParametersResponse>("~/list_parameters", services.List);
        endpoints.Serve<DescribeParametersRequest, DescribeParametersResponse>("~/describe_parameters",
            (request, response) => response.Descriptors.AddRange(request.Names.Select(services.Describe)));
        endpoints.Serve<GetParametersRequest, GetParametersResponse>("~/get_parameters",
            (request, response) => response.Values.AddRange(request.Names.Select(services.Get)));
        endpoints.Serve<GetParameterTypesRequest, GetParameterTypesResponse>("~/get_parameter_types",
            (request, response) => response.Types.AddRange(request.Names.Select(name => services.Fill(new(), name).Type)));
        endpoints.Serve<SetParametersRequest, SetParametersResponse>("~/set_parameters",
            (request, response) => response.Results.AddRange(request.Parameters.Select(parameter => services.Set([parameter], new()))));
        endpoints.Serve<SetParametersAtomicallyRequest, SetParametersAtomicallyResponse>("~/set_parameters_atomically",
            (request, response) => services.Set(request.Parameters, response.Result));
    }

    /// <summary>A request's value goes through the same checks as a file's.</summary>
    private static WrittenValue AsWritten(ParameterValueMessage value) => (ParameterType)value.Type switch
    {
        ParameterType.Bool => new([Parameter.ToYaml(value.BoolValue)]),
        ParameterType.Integer => new([Parameter.ToYaml(value.IntegerValue)]),
        ParameterType.Double => new([Digits(value.DoubleValue)]),

        // This is how `ros2 param load` sends a dump's null, and a list in which only some numbers have an exponent.
        ParameterType.String when value.StringValue is ['[', .. string items, ']'] && items.Contains(", ", StringComparison.Ordinal) =>
            new(items.Split(", "), IsList: true),
        ParameterType.String => new(value.StringValue is "None" or "null" ? [] : [value.StringValue]),
        ParameterType.ByteArray => new([.. value.ByteArrayValue.Select(item => Digits(item))], IsList: true),
        ParameterType.BoolArray => new([.. value.BoolArrayValue.Select(item => Parameter.ToYaml(item))], IsList: true),
        ParameterType.IntegerArray => new([.. value.IntegerArrayValue.Select(item => Digits(item))], IsList: true),
        ParameterType.DoubleArray => new([.. value.DoubleArrayValue.Select(Digits)], IsList: true),
        ParameterType.StringArray => new([.. value.StringArrayValue], IsList: true),
        _ => new([]),
    };

    private static string Digits(double number) => number.ToString("R", CultureInfo.InvariantCulture);

    private void List(ListParametersRequest request, ListParametersResponse response)
    {
        bool IsShallow(string rest) => request.Depth == 0 || (ulong)rest.Count(c => c == '.') < request.Depth;
        bool IsUnder(string name, string prefix) =>
            name == prefix || (name.StartsWith(prefix + ".", StringComparison.Ordinal) && IsShallow(name[(prefix.Length + 1)..]));
        bool IsAskedFor(string name) =>
            request.Prefixes.Count == 0 ? IsShallow(name) : request.Prefixes.Any(prefix => IsUnder(name, prefix));

        List<string> names = response.Result.Names;
        names.AddRange(_settings.Declared.Select(parameter => parameter.Name).Where(IsAskedFor));
        response.Result.Prefixes.AddRange(names.Where(name => name.Contains('.')).Select(name => name[..name.LastIndexOf('.')]).Distinct());
    }

    private ParameterDescriptor Describe(string name)
    {
        var descriptor = new ParameterDescriptor { Name = name };
        if (_settings.Find(name) is not { } parameter)
        {
            return descriptor;
        }

        descriptor.Type = (byte)parameter.Type;
        descriptor.Description = parameter.Description;
        descriptor.AdditionalConstraints = parameter.Rule;
        descriptor.ReadOnly = !parameter.ChangesWhileRunning;
        descriptor.DynamicTyping = parameter.Default is null;
        if (parameter is { Type: ParameterType.Integer, Range: var (lowest, highest) })
        {
            descriptor.IntegerRange.Add(new() { FromValue = (long)lowest, ToValue = (long)highest });
        }
        else if (parameter.Range is var (min, max))
        {
            descriptor.FloatingPointRange.Add(new() { FromValue = min, ToValue = max });
        }

        return descriptor;
    }

    /// <summary>
    /// Humble's <c>ros2 param load</c> fails on an empty text in a dump, so unless the release is later, that reads as unset.
    /// </summary>
    private ParameterValueMessage Get(string name)
    {
        ParameterValueMessage value = Fill(new(), name);
        bool mayBeHumble = Environment.GetEnvironmentVariable("ROS_DISTRO") is null or "humble";
        return mayBeHumble && value is { Type: (byte)ParameterType.String, StringValue: "" } ? new() : value;
    }

    private ParameterValueMessage Fill(ParameterValueMessage message, string name)
    {
        Parameter? parameter = _settings.Find(name);
        message.Type = (byte)(parameter?.Type ?? ParameterType.NotSet);
        switch (parameter is null ? null : _settings.ValueOf(parameter))
        {
            case bool flag:
                message.BoolValue = flag;
                break;
            case long whole:
                message.IntegerValue = whole;
                break;
            case double number:
                message.DoubleValue = number;
                break;
            case string text:
                message.StringValue = text;
                break;
            case double[] and [double only]:
                message.Type = (byte)ParameterType.Double;
                message.DoubleValue = only;
                break;
            case double[] numbers:
                message.DoubleArrayValue.AddRange(numbers);
                break;
            case string[] names:
                message.StringArrayValue.AddRange(names);
                break;
            default:
                message.Type = (byte)ParameterType.NotSet;
                break;
        }

        return message;
    }

    private SetParametersResult Set(List<ParameterMessage> parameters, SetParametersResult result)
    {
        try
        {
            _settings.Change([.. parameters.Select(parameter => new Assignment(parameter.Name, AsWritten(parameter.Value)))]);
        }
        catch (InputException refusal)
        {
            result.Reason = refusal.Message;
            return result;
        }

        var change = new ParameterEvent { Node = _settings.Arguments.FullName, Stamp = { TotalNs = _clock.NowNs } };
        foreach (string name in parameters.Select(parameter => parameter.Name))
        {
            change.ChangedParameters.Add(new() { Name = name });
            Fill(change.ChangedParameters[^1].Value, name);
            _log.Information("{Name} is now {Value}.", name, Parameter.ToYaml(_settings.ValueOf(_settings.Find(name)!)));
        }

        _events.Publish(change);
        result.Successful = true;
        return result;
    }
}
