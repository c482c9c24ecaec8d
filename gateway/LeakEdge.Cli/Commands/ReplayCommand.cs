using System.CommandLine;
using System.Text.Json;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Input;
using LeakEdge.Web.Reports;
using LeakEdge.Web.Views;
using NodaTime;

namespace LeakEdge.Cli.Commands;

internal static class ReplayCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new Argument<string>("pack") { Description = "The site's pack." };
        var files = new Argument<string[]>("files")
        {
            Description = "Logger exports. The first two weeks are for learning.",
            Arity = ArgumentArity.OneOrMore,
        };
        var method = new Option<string>("--method")
        {
            Description = "What names the pipes: auto, or a published method that is a lookup.",
            HelpName = "name",
            DefaultValueFactory = _ => "auto",
        };
        var changes = new Option<string[]>("--change")
        {
            Description = "A time when the network was changed on purpose, such as 2025-03-04T09:00. May be repeated.",
            HelpName = "time",
        };
        var exclusions = new Option<string[]>("--exclude")
        {
            Description = "A period to ignore, such as 2025-03-04T09:00/2025-03-05. May be repeated.",
            HelpName = "from/to",
        };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "replay",
            """
            Runs the gateway's monitor over past readings, never looking ahead, and lists the leaks and sensor faults that it finds.
            Example: leakedge replay site.pack 2025.csv --timezone Europe/London
            """
        )
        {
            packFile,
            files,
            method,
            changes,
            exclusions,
            json,
        };
        var reportOptions = new ReportOptions(command);
        var readingsOptions = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            SitePack pack = PackFile.Read(parsed.GetRequiredValue(packFile));
            ReportFiles? reports = reportOptions.Prepare(
                parsed,
                pack,
                [parsed.GetRequiredValue(packFile), .. parsed.GetRequiredValue(files)],
                terminal
            );
            DateTimeZone zone = readingsOptions.Format(parsed).TimeZone;
            var monitor = new LeakMonitor(
                pack,
                new MonitorOptions { TimeZone = zone, Method = parsed.GetRequiredValue(method) }
            );
            Declare(monitor, parsed.GetValue(changes) ?? [], parsed.GetValue(exclusions) ?? [], zone);
            HourlyReadings readings = readingsOptions.Read(parsed, parsed.GetRequiredValue(files), pack, terminal);
            Recording? recording = reports is null ? null : new Recording(pack, readings, zone);
            IReadOnlyList<MonitorEvent> events = ProgressBar.While(terminal, "Replaying", progress =>
                Replay.Run(monitor, readings, hour =>
                {
                    recording?.Add(hour, monitor);
                    progress((hour + 1.0) / readings.HourCount);
                })
            );
            reports?.Write(recording!.ToReport(reports.Site, DataSource.Replay, events, monitor.LearningProgress));
            if (!monitor.IsWatching)
            {
                terminal.Warn(
                    $"the monitor was still learning at the end: it needs {LeakMonitor.LearningHours / Hours.Day} days of readings before it watches. For a short stretch, use leakedge locate"
                );
            }

            if (parsed.GetValue(json))
            {
                terminal.Output.WriteLine(JsonSerializer.Serialize(new { Events = events }, EventJson.Indented));
            }
            else
            {
                WriteText(terminal.Output, pack, events, readings, zone);
            }
        });
        return command;
    }

    private static void Declare(LeakMonitor monitor, string[] changes, string[] exclusions, DateTimeZone zone)
    {
        foreach (string change in changes)
        {
            monitor.DeclareChange(CommandTime.Parse(change, "--change", zone), "");
        }

        foreach (string period in exclusions)
        {
            string[] ends = period.Split('/');
            if (ends.Length != 2)
            {
                throw new InputException(
                    $"--exclude takes two times with a / between them, not {UserText.Quote(period)}"
                );
            }

            monitor.Exclude(
                CommandTime.Parse(ends[0], "--exclude", zone),
                CommandTime.Parse(ends[1], "--exclude", zone)
            );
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
        foreach (
            MonitorEvent told in events.Where(told =>
                told is not (SensorSilentEvent or LeakEvent { Status: LeakStatus.Dismissed, LocatedAt: null })
            )
        )
        {
            EventText.Write(output, pack, told, zone);
            output.WriteLine();
        }

        LeakEvent[] leaks = [.. events.OfType<LeakEvent>().Where(leak => leak.Status != LeakStatus.Dismissed)];
        output.WriteLine(
            $"In {readings.HourCount / (double)Hours.Day:0} days: leaks {leaks.Length} (located {leaks.Count(leak => leak.LocatedAt is not null)}, still running {leaks.Count(leak => leak.EndedAt is null)}), "
                + $"water lost {leaks.Sum(leak => leak.WaterLostM3):0} m3, sensor faults {events.Count(told => told is SensorFaultEvent)}, silences of a day or more {events.Count(told => told is SensorSilentEvent)}."
        );
    }
}
