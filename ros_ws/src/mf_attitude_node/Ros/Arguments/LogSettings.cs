using Serilog.Events;

namespace MfAttitude.Ros;

/// <summary>What the arguments ask of a node's log.</summary>
internal sealed record LogSettings(string LoggerName, LogEventLevel Level, bool ToConsole, bool ToRosout)
{
    public static LogSettings From(List<RosOption> options, string loggerName, Action<string> warn)
    {
        foreach (RosOption option in options)
        {
            if (option.Flag is "--log-config-file" or "--log-file-name" or "--enable-external-lib-logs")
            {
                warn($"{option.Flag} has no effect, as the node writes no log file. Its log goes to standard error and /rosout.");
            }
        }

        bool IsOn(string kind) =>
            options.FindLastIndex(option => option.Flag == $"--disable-{kind}-logs")
            <= options.FindLastIndex(option => option.Flag == $"--enable-{kind}-logs");
        return new(loggerName, FindLevel(options, loggerName), IsOn("stdout"), IsOn("rosout"));
    }

    /// <summary>As in rcutils, the logger's own level counts, or else that of its nearest ancestor, or else the default.</summary>
    private static LogEventLevel FindLevel(List<RosOption> options, string loggerName)
    {
        LogEventLevel level = LogEventLevel.Information;
        int longestMatch = 0;
        foreach (string[] sides in options.Where(option => option.Flag == "--log-level").Select(option => option.Value.Split(":=", 2)))
        {
            LogEventLevel given = ParseLevel(sides[^1]);
            string logger = sides.Length == 2 ? sides[0] + "." : "";
            if (logger.Length >= longestMatch && $"{loggerName}.".StartsWith(logger, StringComparison.Ordinal))
            {
                level = given;
                longestMatch = logger.Length;
            }
        }

        return level;
    }

    private static LogEventLevel ParseLevel(string name) => name.ToUpperInvariant() switch
    {
        "DEBUG" => LogEventLevel.Debug,
        "INFO" or "UNSET" => LogEventLevel.Information,
        "WARN" or "WARNING" => LogEventLevel.Warning,
        "ERROR" => LogEventLevel.Error,
        "FATAL" => LogEventLevel.Fatal,
        _ => throw new UsageException($"--log-level takes debug, info, warn, error or fatal, not {UserText.Quote(name)}."),
    };
}
