using System.CommandLine;
using LeakEdge.Analysis.Locating;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Methods;
using LeakEdge.Methods.Observing;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Web.Reports;

namespace LeakEdge.Cli.Engineer.Leaks;

internal sealed class LocateCommand
{
    private readonly Argument<string> _packFile = new("pack") { Description = "The site's pack." };
    private readonly Argument<string[]> _files = new("files")
    {
        Description = "Readings taken while the leak ran. Without --reference, a few days to a few weeks.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string[]> _reference = new("--reference")
    {
        Description = "Readings from before the leak. May be repeated.",
        HelpName = "file",
    };
    private readonly Option<string> _method = new("--method")
    {
        Description = "How to locate: auto, or a published method to check it by.",
        HelpName = string.Join('|', MethodNames.All),
        DefaultValueFactory = _ => "auto",
    };
    private readonly Option<int?> _leakCount = new("--leaks")
    {
        Description =
            $"How many simultaneous leaks to look for, up to {LocateRequest.MostLeaks}. Default: 1, but ssr works it out.",
        HelpName = "count",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };
    private readonly ReportOptions _reports;
    private readonly MethodFlags _methodFlags;
    private readonly ReadingsOptions _readings;
    private readonly Terminal _terminal;
    private readonly Command _command;

    private LocateCommand(Terminal terminal)
    {
        _terminal = terminal;
        _command = new Command(
            "locate",
            """
            Says which pipes best explain a stretch of readings in which a leak is known to have run.
            Without --reference, it holds the readings against the model, and says how likely it is that an old leak is in them.
            Example: leakedge locate site.pack tuesday.csv --reference last-month.csv
            """
        )
        {
            _packFile,
            _files,
            _reference,
            _method,
            _leakCount,
            _json,
        };
        _reports = new ReportOptions(_command);
        _methodFlags = new MethodFlags(_command);
        _readings = new ReadingsOptions(_command);
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new LocateCommand(terminal)._command;

    private void Run(ParseResult parsed)
    {
        int? leakCount = parsed.GetValue(_leakCount);
        if (leakCount is < 1 or > LocateRequest.MostLeaks)
        {
            throw new InputException($"--leaks takes a number from 1 to {LocateRequest.MostLeaks}");
        }

        string method = parsed.GetRequiredValue(_method);
        MethodOptions options = _methodFlags.Read(parsed, MethodNames.Check(method)) with
        {
            FindsLeakCount = leakCount is null,
        };
        string packPath = parsed.GetRequiredValue(_packFile);
        string[] paths = parsed.GetRequiredValue(_files);
        string[] referencePaths = parsed.GetValue(_reference) ?? [];
        SitePack pack = _terminal.ReadPack(packPath);
        ReportFiles? reports = _reports.Prepare(parsed, pack, [packPath, .. paths, .. referencePaths], _terminal);

        ReadingsFormat format = _readings.Format(parsed);
        HourlyReadings readings = _readings.Read(parsed, paths, pack, _terminal);
        HourlyReadings? reference = referencePaths is []
            ? null
            : ReadingsOptions.Read(referencePaths, pack.Sensors, format, _terminal);
        var request = new LocateRequest(pack, readings, reference, format.TimeZone, leakCount ?? 1)
        {
            Options = options,
        };
        LocateOutcome outcome = ProgressBar.While(_terminal, "Locating", progress =>
            LocateOutcome.Of(method, request, progress)
        );

        reports?.Write(LocateReport.Of(reports.Site, request, outcome.Answer, outcome.Location));
        var text = new LocateText(outcome);
        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(text.ForJson(method));
        }
        else
        {
            text.WriteText(_terminal.Output);
        }
    }
}
