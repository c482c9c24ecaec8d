using System;
using System.Collections.Generic;
using System.Linq;
using System.Text;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim;

internal sealed record SimulatedLoggerOptions
{
    /// <summary>
    /// Chooses the journal id, the clocks' errors, the noise and every fault. Give each logger its own.
    /// </summary>
    public int Seed { get; init; }

    /// <summary>When the battery goes in.</summary>
    public required DateTimeOffset Start { get; init; }

    /// <summary>Channel 1 comes first.</summary>
    public IReadOnlyList<SimulatedSensor> Sensors { get; init; } = [];

    /// <summary>With no certificate, name localhost as the gateway, even for a <see cref="MemoryLink"/>.</summary>
    public Enrolment? Enrolment { get; init; }

    public ILink? Link { get; init; }

    /// <summary>What the LoRaWAN modem can reach.</summary>
    public ISimulatedNetwork? Network { get; init; }

    /// <summary>Further <c>name=value</c> settings, such as <c>call.minutes=60</c>.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    /// <summary>False leaves the logger as it comes from the factory, with its sensors wired but not set up.</summary>
    public bool SetUp { get; init; } = true;
}

/// <summary>
/// The real firmware on a simulated board, in virtual time. One seed always gives one run. Not thread-safe.
/// </summary>
internal sealed class SimulatedLogger
{
    private string[]? _setUpLines;

    /// <summary>
    /// Nothing runs yet: the first wake, at the start, is a technician typing the set-up at the console.
    /// </summary>
    public SimulatedLogger(SimulatedLoggerOptions options)
    {
        Board = new SimulatedBoard(options.Seed, options.Start.ToUnixTimeSeconds());
        Radio.Link = options.Link;
        Board.Modem.Network = options.Network;
        Sensors = options.Sensors;
        string[] wiring = [.. Sensors.Select((sensor, i) => sensor.WireTo(Board, i + 1))];
        if (options.SetUp)
        {
            _setUpLines =
            [
                .. wiring.Concat(options.Settings).Select(settings => "set " + settings),
                .. options.Enrolment?.ConsoleLines() ?? [],
            ];
        }
    }

    public SimulatedBoard Board { get; }

    public SimulatedRadio Radio => Board.Radio;

    public IReadOnlyList<SimulatedSensor> Sensors { get; }

    /// <summary>The true time at this logger.</summary>
    public DateTimeOffset Now => DateTimeOffset.FromUnixTimeMilliseconds(Board.TrueMilliseconds);

    public DateTimeOffset NextWake => DateTimeOffset.FromUnixTimeMilliseconds(Board.NextWakeMilliseconds);

    /// <exception cref="InvalidOperationException">The console refused the set-up.</exception>
    public void RunNextWake()
    {
        if (_setUpLines is not { } lines)
        {
            Board.RunNextWake();
            return;
        }

        _setUpLines = null;
        string transcript = Type(lines);
        if (transcript.Contains("error:", StringComparison.Ordinal))
        {
            throw new InvalidOperationException("The simulated logger refused its set-up:\n" + transcript);
        }
    }

    /// <summary>Runs every wake that begins before a time, and sleeps on to it.</summary>
    public void RunUntil(DateTimeOffset time)
    {
        while (NextWake < time)
        {
            RunNextWake();
        }

        Board.RunUntil(time.ToUnixTimeSeconds());
    }

    public void RunFor(TimeSpan span) => RunUntil(Now + span);

    /// <summary>
    /// Visits the console now, types the lines, and returns what it showed. <c>Type("dump")</c> is a walk-by.
    /// </summary>
    public string Type(params IEnumerable<string> lines)
    {
        var transcript = new StringBuilder();
        string keys = string.Concat(lines.Select(line => line + "\r"));
        RunConsole(new ScriptedTerminal(keys, line => transcript.Append(line).Append('\n')));
        return transcript.ToString();
    }

    public void RunConsole(ISerialLine terminal)
    {
        if (_setUpLines is not null)
        {
            RunNextWake();
        }

        Board.RunConsole(terminal);
    }

    /// <summary>Cuts the power now. Unless the clock survives, the logger wakes not knowing the time.</summary>
    public void CutPower(TimeSpan outage, bool clockSurvives = false) =>
        Board.CutPower((long)outage.TotalSeconds, clockSurvives);

    /// <summary>Cuts the power in the middle of a coming flash write or erase: the next is 1.</summary>
    public void CutPowerAtWrite(int writesFromNow, TimeSpan outage, bool clockSurvives = false)
    {
        Board.Flash.CutAtOperation = Board.Flash.Operations + writesFromNow;
        Board.OutageSeconds = (int)outage.TotalSeconds;
        Board.ClockSurvivesOutage = clockSurvives;
    }

    public void JumpClock(TimeSpan by) => Board.ClockChip.Jump((long)by.TotalSeconds);

    /// <summary>
    /// Every record in the flash, acknowledged or not, as stamped: the truth to hold a gateway's store against.
    /// </summary>
    public (uint JournalId, IReadOnlyList<HourRecord> Records) InspectJournal()
    {
        var flash = new SleepingFlash(Board.Flash);
        byte[]? state = new SnapshotStore(flash, FlashLayout.StatePage, FlashLayout.StatePages).Load();
        var journal = new Journal(flash, state is null ? 0 : LoggerState.FromBytes(state).JournalId, 0, 1);
        List<HourRecord> records = [];
        while (journal.Read(records.Count == 0 ? 1 : records[^1].Sequence + 1, 256) is { Length: > 0 } run)
        {
            records.AddRange(run);
        }

        return (journal.Id, records);
    }

    private sealed class SleepingFlash(SimulatedFlash flash) : IFlash
    {
        public byte[] Read(int page, int offset, int count) => flash.Peek(page, offset, count);

        public void Write(int page, int offset, byte[] bytes) => throw new NotSupportedException();

        public void Erase(int page) => throw new NotSupportedException();
    }
}
