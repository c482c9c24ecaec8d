namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Keeps the radio gateway within its duty cycle. A downlink leaves only after its logger's next uplink, at a time
/// that is not ours to choose. So it counts from when it is queued until an hour after that uplink, and then no hour
/// can hold more than the limit, however the uplinks bunch.
/// </summary>
internal sealed class DownlinkBudget(double secondsPerHour, TimeProvider time)
{
    /// <summary>The rest is left for the network's own downlinks, such as join accepts.</summary>
    private const double OurShare = 5.0 / 6;

    /// <summary>A logger that has died must not hold its share for ever.</summary>
    private static readonly TimeSpan LongestQueued = TimeSpan.FromDays(2);

    private readonly Dictionary<string, (long At, double Seconds)> _queued = [];
    private readonly List<(long At, double Seconds)> _sent = [];

    public void NoteUplink(string devEui)
    {
        if (_queued.Remove(devEui, out var downlink))
        {
            _sent.Add((time.GetTimestamp(), downlink.Seconds));
        }
    }

    /// <param name="share">How full the budget may be with this downlink in it. Less urgent ones leave room.</param>
    public bool TryQueue(string devEui, double seconds, double share)
    {
        _sent.RemoveAll(downlink => time.GetElapsedTime(downlink.At) > TimeSpan.FromHours(1));
        double spent = _queued
            .Values.Where(downlink => time.GetElapsedTime(downlink.At) < LongestQueued)
            .Concat(_sent)
            .Sum(downlink => downlink.Seconds);
        bool fits = spent + seconds <= secondsPerHour * OurShare * share;
        if (fits)
        {
            _queued[devEui] = (time.GetTimestamp(), seconds);
        }

        return fits;
    }
}
