using Microsoft.Extensions.Logging;

namespace LeakEdge.Service.Logging;

/// <summary>
/// The gateway's log lines are rare, and are sentences for a person. What a program should read is in events and
/// alerts.
/// </summary>
internal static class Log
{
    public static void Note(this ILogger log, string text) =>
        log.Log(LogLevel.Information, default, text, null, (state, _) => state);

    public static void Warn(this ILogger log, string text) =>
        log.Log(LogLevel.Warning, default, text, null, (state, _) => state);
}
