using System.CommandLine;
using LeakEdge.Analysis.Reviewing;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Monitoring;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Service.Hosting;
using LeakEdge.Web.Reports;
using LeakEdge.Web.Views;
using NodaTime;

namespace LeakEdge.Cli.Engineer.Leaks;

internal sealed class ReplayCommand
{
    private readonly Argument<string> _packFile = new("pack")
    {
        Description = "The site's pack. With meters and no model, its sensor list (.csv).",
    };
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Logger exports. The first two weeks are for learning.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _method = new("--method")
    {
        Description = "What names the pipes: auto, or a published method that is a lookup.",
        HelpName = "name",
        DefaultValueFactory = _ => "auto",
    };
    private readonly Option<string[]> _changes = new("--change")
    {
        Description = "A time when the network was changed on purpose, such as 2025-03-04T09:00. May be repeated.",
        HelpName = "time",
    };
    private readonly Option<string[]> _exclusions = new("--exclude")
    {
        Description = "A period to ignore, such as 2025-03-04T09:00/2025-03-05. May be repeated.",
        HelpName = "from/to",
    };
    private readonly Option<bool> _noMend = new("--no-mend")
    {
        Description = "Keep the pack's model, and do not correct it from quiet weeks.",
    };
    private readonly Option<bool> _noSurvey = new("--no-survey")
    {
        Description = "Do not look for leaks that are older than the readings.",
    };
    private readonly Option<double?> _leastChance = new("--least-chance")
    {
        Description =
            "The least chance of finding a leak, from 0 to 1, at which a crew is advised. "
            + $"Default: {MonitorTuning.Default.LeastCrewProbability}.",
        HelpName = "share",
    };
    private readonly Option<string[]> _customers = new("--customer")
    {
        Description = "A junction where a large customer draws. May be repeated.",
        HelpName = "junction",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly ReportOptions _reports;
    private readonly ReadingsOptions _readings;
    private readonly Terminal _terminal;
    private readonly Command _command;

    private ReplayCommand(Terminal terminal)
    {
        _terminal = terminal;
        _command = new Command(
            "replay",
            """
            Runs the gateway's monitor over past readings, never looking ahead, and lists the leaks and sensor faults that it finds.
            Give --timezone even if the times are in UTC: it also sets the clock that customers and timed valves follow.
            Example: leakedge replay site.pack 2025.csv --timezone Europe/London
            """
        )
        {
            _packFile,
            _files,
            _method,
            _changes,
            _exclusions,
            _noMend,
            _noSurvey,
            _leastChance,
            _customers,
            _json,
        };
        _reports = new ReportOptions(_command);
        _readings = new ReadingsOptions(_command);
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new ReplayCommand(terminal)._command;

    private void Run(ParseResult parsed)
    {
        MemoryTrimmer.KeepNativeHeapSmall();
        string packPath = parsed.GetRequiredValue(_packFile);
        string[] paths = parsed.GetRequiredValue(_files);
        ReadingsFormat format = _readings.Format(parsed);
        DateTimeZone zone = format.TimeZone;
        SitePack pack = ReadSite(packPath, format, _terminal);
        ReportFiles? reports = _reports.Prepare(parsed, pack, [packPath, .. paths], _terminal);
        SiteMonitor monitor = CreateMonitor(parsed, pack, zone);
        HourlyReadings readings = _readings.Read(parsed, paths, pack, _terminal);
        Recording? recording = reports is null ? null : new Recording(pack, readings, zone);
        IReadOnlyList<MonitorEvent> events = ProgressBar.While(_terminal, "Replaying", progress =>
            monitor.Replay(readings, hour =>
            {
                recording?.Add(hour, monitor.Monitor);
                progress((hour + 1.0) / readings.HourCount);
            })
        );

        reports?.Write(recording!.ToReport(reports.Site, DataSource.Replay, events, monitor.Monitor.LearningProgress));
        if (!monitor.Monitor.IsWatching)
        {
            _terminal.Warn(
                $"the monitor was still learning at the end: it needs {LeakMonitor.LearningHours / Hours.Day} days of readings before it watches. For a short stretch, use leakedge locate"
            );
        }

        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(new { Events = events });
            return;
        }

        WriteText(_terminal.Output, pack, events, readings, zone);
        if (monitor.MendedAt is { } mended)
        {
            _terminal.Output.WriteLine(
                $"The model was last corrected from its quiet weeks on {mended:yyyy-MM-dd}; the pack's file is unchanged."
            );
        }
    }

    private SiteMonitor CreateMonitor(ParseResult parsed, SitePack pack, DateTimeZone zone)
    {
        if (parsed.GetValue(_leastChance) is not (null or (>= 0 and <= 1)))
        {
            throw new InputException("--least-chance is a share from 0 to 1, such as 0.8");
        }

        var options = new MonitorOptions
        {
            TimeZone = zone,
            Method = parsed.GetRequiredValue(_method),
            LeastCrewProbability = parsed.GetValue(_leastChance),
            Customers = parsed.GetValue(_customers) ?? [],
        };
        var reviews = new ReviewOptions
        {
            MendsModel = !parsed.GetValue(_noMend),
            SurveysOldLeaks = !parsed.GetValue(_noSurvey),
        };
        var monitor = new SiteMonitor(pack, options, reviews);
        Declare(monitor, parsed.GetValue(_changes) ?? [], parsed.GetValue(_exclusions) ?? [], zone);
        return monitor;
    }

    private static SitePack ReadSite(string path, ReadingsFormat format, Terminal terminal) =>
        path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)
            ? MeterOnlyPack.Build(
                SensorList.Read(path, new ReadingsFormat { Encoding = format.Encoding }, terminal.Warn)
            )
            : PackFile.Read(path);

    private static void Declare(SiteMonitor monitor, string[] changes, string[] exclusions, DateTimeZone zone)
    {
        foreach (string change in changes)
        {
            monitor.DeclareChange(CommandTime.Parse(change, "--change", zone), "");
        }

        foreach (string period in exclusions)
        {
            if (period.Split('/') is not [string from, string to])
            {
                throw new InputException(
                    $"--exclude takes two times with a / between them, not {UserText.Quote(period)}"
                );
            }

            monitor.Exclude(CommandTime.Parse(from, "--exclude", zone), CommandTime.Parse(to, "--exclude", zone));
        }
    }

    private static void WriteText(
        TextWriter output,
        SitePack pack,
        IReadOnlyList<MonitorEvent> events,
        HourlyReadings readings,
        DateTimeZone zone
    )
    {
        static bool IsOnlyCounted(MonitorEvent told) =>
            told is SensorSilentEvent or LeakEvent { Status: LeakStatus.Dismissed, LocatedAt: null };
        foreach (MonitorEvent told in events.Where(told => !IsOnlyCounted(told)))
        {
            EventText.Write(output, pack, told, zone);
            output.WriteLine();
        }

        LeakEvent[] leaks = [.. events.OfType<LeakEvent>().Where(leak => leak.Status != LeakStatus.Dismissed)];
        int located = leaks.Count(leak => leak.LocatedAt is not null);
        int running = leaks.Count(leak => leak.EndedAt is null);
        string[] totals =
        [
            $"leaks {leaks.Length} (located {located}, still running {running})",
            $"water lost {leaks.Sum(leak => leak.WaterLostM3):0} m3",
            $"sensor faults {events.Count(told => told is SensorFaultEvent)}",
            $"silences of a day or more {events.Count(told => told is SensorSilentEvent)}",
        ];
        output.WriteLine($"In {readings.HourCount / (double)Hours.Day:0} days: {string.Join(", ", totals)}.");
    }
}
