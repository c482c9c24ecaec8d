using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Clock;

internal enum ClockTrust
{
    /// <summary>Nothing supports the clock. The time is a lower bound at best.</summary>
    Unknown,

    /// <summary>
    /// The system clock is wrong, but the time is known well enough to file readings by. It is not handed out.
    /// </summary>
    Estimated,

    Trusted,
}

/// <param name="Now">The best time that the gateway has, which is not always the system clock's.</param>
/// <param name="Reason">Why it is trusted or not, in words.</param>
internal sealed record ClockReading(DateTimeOffset Now, ClockTrust Trust, string Reason);

/// <summary>
/// Decides how far to believe the clock of a computer that has no clock battery. A trusted time is remembered as its
/// offset from the monotonic timer, which holds until the next boot and so reveals any jump. Any thread may use it.
/// </summary>
internal sealed class GatewayClock
{
    private const string AnchorState = "clock-anchor";
    private const string ConfirmationState = "clock-confirmation";
    private const string LatestState = "clock-latest";
    private const double JumpSeconds = 120;
    private const double AgreementSeconds = 300;
    private const double SecondOpinionSeconds = 86_400;

    private readonly Lock _lock = new();
    private readonly TimeProvider _time;
    private readonly IOperatingSystemClock _system;
    private readonly bool _hasBattery;
    private readonly double _earliestOffset;
    private readonly double _startUptime;
    private readonly Dictionary<string, double> _loggerOffsets = [];
    private Anchor? _anchor;
    private Anchor? _confirmation;
    private int _loggerCount;

    public GatewayClock(TimeProvider time, IOperatingSystemClock system, bool hasBattery, Sql sql)
    {
        _time = time;
        _system = system;
        _hasBattery = hasBattery;
        _anchor = OfThisBoot(sql.State<Anchor>(AnchorState));
        _confirmation = OfThisBoot(sql.State<Anchor>(ConfirmationState));
        _startUptime = Uptime;
        _earliestOffset = sql.State<long>(LatestState) - Uptime;
    }

    private double Uptime => (double)_time.GetTimestamp() / _time.TimestampFrequency;

    private double SystemOffset => (_time.GetUtcNow().ToUnixTimeMilliseconds() / 1000.0) - Uptime;

    public ClockReading Read()
    {
        lock (_lock)
        {
            double offset = SystemOffset;
            double? ofLoggers = OffsetOfLoggers();
            bool hasGoneBack = offset < _earliestOffset - JumpSeconds;
            if (ReasonToTrust(offset, ofLoggers, hasGoneBack) is not { } reason)
            {
                return Estimate(offset, ofLoggers, hasGoneBack);
            }

            if (_anchor is null || Math.Abs(offset - _anchor.Offset) > JumpSeconds || _system.IsSynchronised)
            {
                _anchor = new Anchor(_system.BootId, Math.Round(offset));
            }

            return At(offset, ClockTrust.Trusted, reason);
        }
    }

    /// <summary>Takes the time of a logger that believes its own clock.</summary>
    public void NoteLoggerTime(string logger, DateTimeOffset loggerTime)
    {
        lock (_lock)
        {
            _loggerOffsets[logger] = loggerTime.ToUnixTimeSeconds() - Uptime;
        }
    }

    /// <summary>
    /// One logger that is hours ahead of an unsupported clock shows either how long the gateway was off, or that its
    /// own clock jumped. Another logger will tell, if one calls within a day.
    /// </summary>
    public bool AwaitsSecondOpinion(ClockReading reading, DateTimeOffset loggerTime)
    {
        lock (_lock)
        {
            return reading.Trust == ClockTrust.Unknown
                && _loggerCount > 1
                && loggerTime > reading.Now.AddHours(1)
                && Uptime - _startUptime < SecondOpinionSeconds;
        }
    }

    /// <summary>Takes in what a command may have changed.</summary>
    public void Refresh(Sql sql, int loggerCount)
    {
        Anchor? confirmation = OfThisBoot(sql.State<Anchor>(ConfirmationState));
        lock (_lock)
        {
            (_confirmation, _loggerCount) = (confirmation, loggerCount);
        }
    }

    /// <summary>
    /// The operator says that the system clock is right. That holds until it jumps or the computer restarts.
    /// </summary>
    public void Confirm(Sql sql)
    {
        var confirmation = new Anchor(_system.BootId, SystemOffset);
        sql.SetState(ConfirmationState, confirmation);
        lock (_lock)
        {
            _confirmation = confirmation;
        }
    }

    public void Save(Sql sql)
    {
        if (Read() is { Trust: not ClockTrust.Unknown } reading)
        {
            sql.SetState(LatestState, reading.Now.ToUnixTimeSeconds());
            sql.SetState(AnchorState, _anchor);
        }
    }

    private static string Hours(double seconds) => FormattableString.Invariant($"{seconds / 3600:+0.0;-0.0} h");

    /// <summary>
    /// The median, if most of those heard are near it. One logger alone counts only where there is no other.
    /// </summary>
    private double? OffsetOfLoggers()
    {
        double[] offsets = [.. _loggerOffsets.Values.Order()];
        if (offsets.Length == 0)
        {
            return null;
        }

        double median = offsets[offsets.Length / 2];
        int agreeing = offsets.Count(offset => Math.Abs(offset - median) <= 2 * AgreementSeconds);
        return agreeing >= (_loggerCount == 1 ? 1 : 2) && 2 * agreeing > offsets.Length ? median : null;
    }

    /// <summary>Null if nothing supports the system clock.</summary>
    private string? ReasonToTrust(double offset, double? ofLoggers, bool hasGoneBack)
    {
        bool IsNear(double? other, double seconds) => other is not null && Math.Abs(offset - other.Value) <= seconds;

        return _system.IsSynchronised ? "kept by a time service"
            : IsNear(_confirmation?.Offset, JumpSeconds) ? "confirmed by the operator"
            : IsNear(_anchor?.Offset, JumpSeconds) ? "has run steadily since it was last known to be right"
            : IsNear(ofLoggers, AgreementSeconds) ? "agrees with the loggers"
            : _hasBattery && _anchor is null && !hasGoneBack ? "kept by a battery"
            : null;
    }

    /// <summary>The best time to be had when the system clock cannot be trusted.</summary>
    private ClockReading Estimate(double offset, double? ofLoggers, bool hasGoneBack)
    {
        if ((_anchor ?? _confirmation) is { } known)
        {
            return At(known.Offset, ClockTrust.Estimated, $"the system clock jumped by {Hours(offset - known.Offset)}");
        }

        if (ofLoggers is double agreed)
        {
            string difference = $"the system clock differs from the loggers' by {Hours(offset - agreed)}";
            return At(agreed, ClockTrust.Estimated, difference);
        }

        string reason = hasGoneBack
            ? "the system clock is earlier than a time that has already passed"
            : "no time service, logger or operator has confirmed the system clock since the computer started";
        return At(hasGoneBack ? _earliestOffset : offset, ClockTrust.Unknown, reason);
    }

    private ClockReading At(double offset, ClockTrust trust, string reason) =>
        new(DateTimeOffset.FromUnixTimeSeconds((long)Math.Round(offset + Uptime)), trust, reason);

    private Anchor? OfThisBoot(Anchor? anchor) => anchor?.BootId == _system.BootId ? anchor : null;

    /// <param name="Offset">Unix time less the monotonic timer, in seconds.</param>
    private sealed record Anchor(string BootId, double Offset);
}
