using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Keeps the radio gateway within its duty cycle. A downlink leaves only after its logger's next uplink, at a time
/// that is not ours to choose. So it counts from when it is queued until an hour after that uplink, and then no hour
/// can hold more than the limit, however the uplinks bunch. The account is in the database, so it outlasts a restart.
/// </summary>
internal sealed class DownlinkBudget(Sql sql, double secondsPerHour, DateTimeOffset now)
{
    private const string State = "lorawan-downlinks";

    /// <summary>The rest is left for the network's own downlinks, such as join accepts.</summary>
    private const double OurShare = 5.0 / 6;

    /// <summary>A logger that has died must not hold its share for ever.</summary>
    private static readonly TimeSpan LongestQueued = TimeSpan.FromDays(2);

    private static readonly TimeSpan Window = TimeSpan.FromHours(1);

    /// <summary>Call for each uplink, since it fetches the downlink that waits for its logger.</summary>
    public void NoteUplink(string devEui)
    {
        List<Downlink> counted = Counted();
        int index = counted.FindIndex(downlink => downlink.QueuedFor == devEui);
        if (index >= 0)
        {
            counted[index] = counted[index] with { QueuedFor = null, At = now };
            sql.SetState(State, counted);
        }
    }

    /// <param name="share">How full the budget may be with this downlink in it. Less urgent ones leave room.</param>
    public bool TryQueue(string devEui, double seconds, double share)
    {
        List<Downlink> counted = Counted();
        bool fits = counted.Sum(downlink => downlink.Seconds) + seconds <= secondsPerHour * OurShare * share;
        if (fits)
        {
            counted.Add(new Downlink(devEui, now, seconds));
        }

        sql.SetState(State, counted);
        return fits;
    }

    /// <summary>
    /// If the clock has gone back, a downlink counts from now, and not until the clock has caught up.
    /// </summary>
    private List<Downlink> Counted()
    {
        List<Downlink> stored = sql.State<List<Downlink>>(State) ?? [];
        return stored
            .ConvertAll(downlink => downlink.At > now ? downlink with { At = now } : downlink)
            .FindAll(downlink => now - downlink.At <= (downlink.QueuedFor is null ? Window : LongestQueued));
    }

    /// <summary>It is stored as JSON, so fields may be added but not renamed.</summary>
    /// <param name="QueuedFor">The logger's EUI; null once the downlink has left.</param>
    /// <param name="At">When it was queued, or when it left.</param>
    private sealed record Downlink(string? QueuedFor, DateTimeOffset At, double Seconds);
}
