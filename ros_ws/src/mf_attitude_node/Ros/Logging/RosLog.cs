using System.Globalization;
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

    /// <summary>A log on standard error, at the level that the arguments ask for.</summary>
    public static Logger Create(RosArguments arguments) => new LoggerConfiguration()
        .MinimumLevel.Is(arguments.LogLevel)
        .MinimumLevel.Override("Microsoft", LevelAlias.Off)
        .WriteTo.Console(new RosLog(arguments.LoggerName), standardErrorFromLevel: LogEventLevel.Verbose)
        .CreateLogger();

    public void Format(LogEvent logEvent, TextWriter output)
    {
        string level = logEvent.Level switch
        {
            LogEventLevel.Information => "INFO",
            LogEventLevel.Warning => "WARN",
            LogEventLevel.Error => "ERROR",
            LogEventLevel.Fatal => "FATAL",
            _ => "DEBUG",
        };
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        _message.Format(logEvent, text);
        (long seconds, long ticks) = Math.DivRem((logEvent.Timestamp - DateTimeOffset.UnixEpoch).Ticks, TimeSpan.TicksPerSecond);
        output.Write($"[{level}] [{seconds}.{ticks * TimeSpan.NanosecondsPerTick:D9}] [{loggerName}]: {UserText.OneLine(text.ToString())}\n");
    }
}
