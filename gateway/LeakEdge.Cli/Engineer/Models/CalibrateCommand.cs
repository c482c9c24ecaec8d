using System.CommandLine;
using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Reviewing;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Exporting;
using LeakEdge.Service.Sites;
using NodaTime;

namespace LeakEdge.Cli.Engineer.Models;

internal sealed class CalibrateCommand
{
    private readonly Argument<string> _packFile = new("pack")
    {
        Description = "The site's pack; or a site's folder, whose own readings and found leaks are then used.",
    };
    private readonly Argument<string[]> _files = new("files")
    {
        Description =
            "With a pack, its readings: four days at least, four weeks at best. Hours with a new leak are left out.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string?> _outFile = new("--out")
    {
        Description = "The pack to write. Without it, only the report is printed.",
        HelpName = "file",
    };
    private readonly Option<string?> _modelFile = new("--model-out")
    {
        Description = "The corrected EPANET file to write.",
        HelpName = "file",
    };
    private readonly Option<string?> _from = new("--from")
    {
        Description = "The first day to use, such as 2025-01-06.",
        HelpName = "date",
    };
    private readonly Option<string?> _to = new("--to") { Description = "The last day to use.", HelpName = "date" };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly ReadingsOptions _readings;
    private readonly Terminal _terminal;
    private readonly Command _command;

    private CalibrateCommand(Terminal terminal)
    {
        _terminal = terminal;
        _command = new Command(
            "calibrate",
            """
            Corrects the model's roughness and demand from readings, and points out wrong elevations, shut valves and old leaks.
            The correction is kept only if it fits days that were held out better than the model does.
            Example: leakedge calibrate site.pack 2025.csv --to 2025-02-02 --out better.pack --model-out better.inp
            """
        )
        {
            _packFile,
            _files,
            _outFile,
            _modelFile,
            _from,
            _to,
            _json,
        };
        _readings = new ReadingsOptions(_command);
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new CalibrateCommand(terminal)._command;

    private void Run(ParseResult parsed)
    {
        CalibrationInput input = ReadInput(parsed);
        SitePack pack = input.Pack;
        var chosen = CalibrationReadings.Choose(pack, input.Readings, input.TimeZone, input.Events, input.FoundLeaks);
        WarnOfLeaks(_terminal, chosen, input.TimeZone);
        CalibrationResult result = ProgressBar.While(_terminal, "Calibrating", progress =>
            Calibrator.Run(pack, chosen.Readings, input.TimeZone, progress, new() { FoundLeaks = input.FoundLeaks })
        );
        List<string> written = [];
        if (parsed.GetValue(_outFile) is { } packPath)
        {
            SitePack best = result.Misfit.IsBetter ? Rebuild(pack, result.ModelText, _terminal) : pack;
            ProgressBar.While(_terminal, "Writing the pack", _ => PackFile.Write(best, packPath));
            written.Add(packPath);
        }

        if (parsed.GetValue(_modelFile) is { } modelPath)
        {
            File.WriteAllText(modelPath, result.ModelText);
            written.Add(modelPath);
        }

        var report = new CalibrationReport(pack, result, chosen.LeftOut);
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(report.ForJson());
        }
        else
        {
            report.WriteText(_terminal.Output, written);
        }
    }

    private CalibrationInput ReadInput(ParseResult parsed)
    {
        string source = parsed.GetRequiredValue(_packFile);
        string[] paths = parsed.GetValue(_files) ?? [];
        return (IsSite: Directory.Exists(source), paths) switch
        {
            (true, []) => ReadSite(parsed, source),
            (true, _) => throw new InputException("a site has its own readings; give files only with a pack"),
            (false, []) => throw new InputException(
                "give files of readings after the pack, or a site's folder in its place"
            ),
            (false, _) => ReadFiles(parsed, source, paths),
        };
    }

    private CalibrationInput ReadSite(ParseResult parsed, string folder)
    {
        using Site site = SiteArgument.Open(new SiteFolder(folder), _terminal);
        (DateTimeOffset? from, DateTimeOffset? to) = Period(parsed, site.Settings.TimeZone);
        return ProgressBar.While(_terminal, "Reading the site", _ => SiteReadings.ForCalibration(site, from, to));
    }

    private CalibrationInput ReadFiles(ParseResult parsed, string packPath, string[] paths)
    {
        DateTimeZone zone = _readings.Format(parsed).TimeZone;
        SitePack pack = _terminal.ReadPack(packPath);
        (DateTimeOffset? from, DateTimeOffset? to) = Period(parsed, zone);
        HourlyReadings readings = _readings.Read(parsed, paths, pack, _terminal).Between(null, to);
        return ProgressBar.While(_terminal, "Looking for leaks", progress =>
            CalibrationInput.OfReadings(pack, readings, zone, from, progress)
        );
    }

    private (DateTimeOffset? From, DateTimeOffset? To) Period(ParseResult parsed, DateTimeZone zone)
    {
        DateTimeOffset? Day(Option<string?> flag, int daysLater) =>
            parsed.GetValue(flag) is { } text ? CommandTime.ParseDay(text, flag.Name, zone, daysLater) : null;
        return (Day(_from, daysLater: 0), Day(_to, daysLater: 1));
    }

    private static void WarnOfLeaks(Terminal terminal, CalibrationReadings chosen, DateTimeZone zone)
    {
        const int MostNamed = 8;
        string Day(DateTimeOffset time) => $"{Instant.FromDateTimeOffset(time).InZone(zone).Date:yyyy-MM-dd}";
        if (chosen.LeftOut is { Count: > 0 } leaks)
        {
            var last = leaks.TakeLast(MostNamed).Select(leak => $"{leak.FlowLps:0.0} L/s from {Day(leak.StartedAt)}");
            string named = (leaks.Count > MostNamed ? "the last are " : "") + string.Join(", ", last);
            string count = leaks.Count == 1 ? "a leak" : $"{leaks.Count} leaks";
            terminal.Warn($"the readings hold {count} ({named}), whose hours were left out");
        }

        if (chosen.NightStep is var (at, change))
        {
            terminal.Warn(
                $"the night's inflow {(change > 0 ? "rose" : "fell")} by {Math.Abs(1000 * change):0.0} L/s on "
                    + $"{Day(at)}. If a leak began or ended then, choose days on one side of it with --from or --to"
            );
        }
    }

    private static SitePack Rebuild(SitePack pack, string modelText, Terminal terminal)
    {
        if (pack.Extras.Count > 0)
        {
            terminal.Warn(
                $"the new pack lacks the old one's extra tables ({string.Join(", ", pack.Extras.Keys)}); "
                    + "to have them, run leakedge pack on the file from --model-out"
            );
        }

        return ProgressBar.While(terminal, "Leak signatures", progress =>
            PackBuilder.Build(modelText, pack.Plan.ModelName, pack.Sensors, progress)
        );
    }
}
