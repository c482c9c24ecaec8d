namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// Tells a message that has just been received from one that has waited at the broker, without trusting the network
/// server's clock. A clock that is wrong lags by the same time in message after message, and a backlog does not.
/// </summary>
internal sealed class ArrivalLag(TimeProvider time)
{
    private const double ToleranceSeconds = 20;

    /// <summary>
    /// A backlog is taken faster than it was made, so its lag shrinks by far more than the tolerance in this time.
    /// </summary>
    private static readonly TimeSpan Proof = TimeSpan.FromMinutes(5);

    private (long Since, double Seconds)? _lag;

    public bool IsPrompt(DateTimeOffset? serverTime, DateTimeOffset now)
    {
        double seconds = (now - serverTime)?.TotalSeconds ?? 0;
        if (_lag is not { } known || Math.Abs(seconds - known.Seconds) > ToleranceSeconds)
        {
            _lag = known = (time.GetTimestamp(), seconds);
        }

        return Math.Abs(seconds) <= ToleranceSeconds || time.GetElapsedTime(known.Since) >= Proof;
    }
}
