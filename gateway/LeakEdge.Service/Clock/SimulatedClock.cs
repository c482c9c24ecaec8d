namespace LeakEdge.Service.Clock;

/// <summary>A computer's two clocks, moved by hand, for the demo and the simulation.</summary>
internal sealed class SimulatedClock(DateTimeOffset start) : TimeProvider, IOperatingSystemClock
{
    private long _trueTicks = start.UtcTicks;
    private long _bootTicks = start.UtcTicks;
    private int _boots;

    public DateTimeOffset TrueTime => new(Volatile.Read(ref _trueTicks), TimeSpan.Zero);

    /// <summary>The system clock less the true time.</summary>
    public TimeSpan Error { get; set; }

    public bool IsSynchronised { get; set; } = true;

    public string BootId => $"simulated-{_boots}";

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override DateTimeOffset GetUtcNow() => TrueTime + Error;

    public override long GetTimestamp() => Volatile.Read(ref _trueTicks) - _bootTicks;

    public void Advance(TimeSpan time) => Interlocked.Add(ref _trueTicks, time.Ticks);

    /// <summary>Time never goes back.</summary>
    public void AdvanceTo(DateTimeOffset time) => Volatile.Write(ref _trueTicks, Math.Max(_trueTicks, time.UtcTicks));

    /// <summary>Starts the monotonic timer again from zero.</summary>
    public void Reboot() => (_bootTicks, _boots) = (_trueTicks, _boots + 1);
}
