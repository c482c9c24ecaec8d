using System.Collections.Concurrent;

namespace LeakEdge.Service.Health;

/// <summary>
/// Knows whether every loop of the gateway still comes round. systemd is told "alive" only while they all do.
/// </summary>
internal sealed class Watchdog(TimeProvider time)
{
    private readonly ConcurrentDictionary<string, (long At, TimeSpan Allowance)> _beats = [];

    /// <summary>The loops that are overdue.</summary>
    public IReadOnlyList<string> Stalled =>
        [
            .. _beats
                .Where(loop => time.GetElapsedTime(loop.Value.At) > loop.Value.Allowance)
                .Select(loop => loop.Key)
                .Order(),
        ];

    /// <summary>A loop has come round, and will again within <paramref name="allowance"/>.</summary>
    public void Beat(string loop, TimeSpan allowance) => _beats[loop] = (time.GetTimestamp(), allowance);

    /// <summary>What to send to systemd's notification socket.</summary>
    public string Notification(string status) =>
        Stalled is [_, ..] stalled
            ? $"STATUS=stalled: {string.Join(", ", stalled)}"
            : $"WATCHDOG=1\nSTATUS={status.ReplaceLineEndings(" ")}";
}
