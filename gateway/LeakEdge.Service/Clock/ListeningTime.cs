using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Clock;

/// <summary>
/// How long the gateway has run in all its life. Waits are measured in this, so that neither a jump of the clock
/// nor days without power count against a logger that had no one to call.
/// </summary>
internal sealed class ListeningTime(TimeProvider time, Sql sql)
{
    private const string State = "listened-seconds";

    private readonly TimeSpan _before = Stored(sql);
    private readonly long _startedAt = time.GetTimestamp();

    public TimeSpan SinceStart => time.GetElapsedTime(_startedAt);

    public TimeSpan Total => _before + SinceStart;

    public static TimeSpan Stored(Sql sql) => TimeSpan.FromSeconds(sql.State<long>(State));

    public void Save(Sql sql) => sql.SetState(State, (long)Total.TotalSeconds);
}
