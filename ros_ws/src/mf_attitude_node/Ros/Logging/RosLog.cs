using System.Globalization;
using MfAttitude.Ros.Messages;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Display;

namespace MfAttitude.Ros;

/// <summary>Writes an event as ROS does, on one line: <c>[WARN] [1700000000.000000000] [mf_attitude]: text</c>.</summary>
internal sealed class RosLog(string loggerName) : ITextFormatter
{
    private readonly MessageTemplateTextFormatter _message = new("{Message:l}", CultureInfo.InvariantCulture);

    /// <summary>A log on standard error, and for a live node on /rosout too, as the arguments ask.</summary>
    public static Logger Create(RosArguments arguments, ILogEventSink? rosout = null)
    {
        LoggerConfiguration log = new LoggerConfiguration()
            .MinimumLevel.Is(arguments.Log.Level)
            .MinimumLevel.Override("Microsoft", LevelAlias.Off);
        if (arguments.Log.ToConsole)
        {
            log.WriteTo.Console(new RosLog(arguments.Log.LoggerName), standardErrorFromLevel: LogEventLevel.Verbose);
        }

        if (rosout is not null)
        {
            log.WriteTo.Sink(rosout);
        }

        return log.CreateLogger();
    }

    public void Format(LogEvent logEvent, TextWriter output)
    {
        LogMessage line = ToMessage(logEvent);
        output.Write($"[{Describe(logEvent.Level).Name}] [{line.Stamp.Sec}.{line.Stamp.Nanosec:D9}] [{line.Name}]: {line.Text}\n");
    }

    public LogMessage ToMessage(LogEvent logEvent)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        _message.Format(logEvent, text);
        return new()
        {
            Stamp = { TotalNs = (logEvent.Timestamp - DateTimeOffset.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick },
            Level = Describe(logEvent.Level).Number,
            Name = loggerName,
            Text = UserText.OneLine(text.ToString()),
        };
    }

    private static (string Name, byte Number) Describe(LogEventLevel level) => level switch
    {
        LogEventLevel.Information => ("INFO", 20),
        LogEventLevel.Warning => ("WARN", 30),
        LogEventLevel.Error => ("ERROR", 40),
        LogEventLevel.Fatal => ("FATAL", 50),
        _ => ("DEBUG", 10),
    };
}
