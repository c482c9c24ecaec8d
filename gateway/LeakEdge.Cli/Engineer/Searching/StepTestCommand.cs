using System.CommandLine;
using LeakEdge.Analysis.StepTesting;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Cli.Engineer.Searching;

internal sealed class StepTestCommand
{
    private const int MostSteps = 7,
        MostValves = 12;

    private readonly Terminal _terminal;
    private readonly Command _command = new(
        "step-test",
        """
        Plans a night step test: which valves to shut in which order, as a sheet for the crew. Given the flows that they read, it narrows the search.
        Example: leakedge step-test site.pack leak.json --valves valves.txt --out steps.csv
        """
    );
    private readonly PackArgument _pack = new();
    private readonly OpenLeakOptions _leak;
    private readonly Option<string?> _valves = new("--valves")
    {
        Description =
            "The pipes and valves that can be shut, one id on each line. Default: the model's isolating valves.",
        HelpName = "file",
    };
    private readonly Option<double?> _flow = new("--flow")
    {
        Description = "The leak's flow, roughly. Default: that of the leak. With no leak given, it may be in any pipe.",
        HelpName = "L/s",
    };
    private readonly Option<double?> _nightFlow = new("--night-flow")
    {
        Description = "The district's inflow at night, with the leak. Default: the last one read, or else the model's.",
        HelpName = "L/s",
    };
    private readonly Option<int> _steps = new("--steps")
    {
        Description = "The most steps in one night.",
        HelpName = "count",
        DefaultValueFactory = _ => 5,
    };
    private readonly Option<int> _mostValves = new("--most-valves")
    {
        Description = "The most valves to shut in one step.",
        HelpName = "count",
        DefaultValueFactory = _ => 6,
    };
    private readonly Option<double> _mostCutOff = new("--most-cut-off")
    {
        Description = "The largest share of the customers that one step may leave without water.",
        HelpName = "percent",
        DefaultValueFactory = _ => 50,
    };
    private readonly Option<string?> _results = new("--results")
    {
        Description = "The table from --out, with the flows filled in.",
        HelpName = "file",
    };
    private readonly Option<string[]> _readings = new("--reading")
    {
        Description =
            "The inflow in L/s before and during a step of the sheet, such as 1=6.2/3.1. "
            + "Keep the other flags as they were for the sheet. May be repeated.",
        HelpName = "step=before/shut",
    };
    private readonly Option<string?> _out = new("--out")
    {
        Description = "The table of steps to write, for the flows to be filled in.",
        HelpName = "file",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON." };

    private StepTestCommand(Terminal terminal)
    {
        _terminal = terminal;
        _command.Arguments.Add(_pack);
        _leak = new OpenLeakOptions(_command);
        Array.ForEach<Option>(
            [_valves, _flow, _nightFlow, _steps, _mostValves, _mostCutOff, _results, _readings, _out, _json],
            _command.Options.Add
        );
        _command.SetAction(Run);
    }

    public static Command Create(Terminal terminal) => new StepTestCommand(terminal)._command;

    private static double Within(ParseResult parsed, Option option, double value, double least, double most) =>
        value >= least && value <= most
            ? value
            : throw new InputException(
                $"{option.Name} takes a number from {least} to {most}, not {parsed.GetResult(option)?.Tokens[0].Value}"
            );

    private void Run(ParseResult parsed)
    {
        using Site? site = _pack.OpenSite(parsed, _terminal);
        SitePack pack = _pack.Read(parsed, site, _terminal);
        int[] valves = ReadValves(parsed, pack);
        var test = new StepTestRun(pack, valves, FirstBelief(parsed, pack, ReadPlace(parsed, pack, site)));
        if (parsed.GetValue(_results) is { } file)
        {
            test.Take(StepFiles.ReadResults(file, pack.Network, _terminal.Warn), _terminal.Warn);
        }

        StepSheet sheet = Plan(parsed, pack, test);
        if (parsed.GetValue(_readings) is { Length: > 0 } readings)
        {
            test.Take([.. readings.Select(text => ParseReading(text, sheet.Steps))], _terminal.Warn);
            sheet = Plan(parsed, pack, test);
        }

        if (parsed.GetValue(_out) is { } outPath)
        {
            using StreamWriter output = File.CreateText(outPath);
            StepFiles.Write(output, pack.Network, test.Taken, sheet.Steps);
        }

        if (parsed.GetValue(_json))
        {
            _terminal.WriteJson(sheet.ForJson());
        }
        else
        {
            sheet.WriteText(_terminal.Output);
        }
    }

    private StepSheet Plan(ParseResult parsed, SitePack pack, StepTestRun test)
    {
        StepLimits limits = Limits(parsed, test.NightInflowM3s);
        PlanNode plan = ProgressBar.While(_terminal, "Planning", _ => test.Plan(limits));
        return new StepSheet(pack, plan, limits.NightInflowM3s, test.Taken.Count);
    }

    private int[] ReadValves(ParseResult parsed, SitePack pack) =>
        !pack.HasModel ? throw new InputException("the pack has no model; build it from the district's EPANET file")
        : parsed.GetValue(_valves) is { } path ? StepFiles.ReadValves(path, pack.Network, _terminal.Warn)
        : Sections.IsolatingValves(pack.Network) is { Length: > 0 } own ? own
        : throw new InputException(
            "the model has no isolating valves; list the pipes that can be shut, one id on each line, and give that with --valves"
        );

    /// <summary>
    /// Null if the leak may be anywhere. A site's old leak comes before its new ones, which the monitor places by
    /// itself.
    /// </summary>
    private LeakLocation? ReadPlace(ParseResult parsed, SitePack pack, Site? site)
    {
        bool hasFile = _leak.NamesFile(parsed);
        string? wanted = _leak.EventId(parsed);
        List<StoredEvent> stored = site?.Database.Read(sql => sql.Events(openOnly: true)) ?? [];
        MonitorEvent[] open = [.. stored.Select(one => one.Event)];
        OldLeakEvent? old = open.OfType<OldLeakEvent>().FirstOrDefault(leak => wanted is null || leak.Id == wanted);
        if (!hasFile && old is not null)
        {
            return old.Latest;
        }

        bool isNamed = hasFile || wanted is not null || open.OfType<LeakEvent>().Any();
        return isNamed ? _leak.Read(parsed, pack, site, _terminal).Location : null;
    }

    private LeakBelief FirstBelief(ParseResult parsed, SitePack pack, LeakLocation? place)
    {
        double flowLps =
            parsed.GetValue(_flow) is double given ? Within(parsed, _flow, given, 0.01, 10_000)
            : place is { FlowLps: > 0 } ? place.FlowLps
            : throw new InputException(
                "give a leak's file, or its rough flow with --flow: the night flow that is worth searching for will do"
            );
        return LeakBelief.Of(pack, place?.Candidates ?? [], flowLps / 1000);
    }

    private StepLimits Limits(ParseResult parsed, double nightInflowM3s)
    {
        if (parsed.GetValue(_nightFlow) is double givenLps)
        {
            nightInflowM3s = Within(parsed, _nightFlow, givenLps, 0.01, 30_000) / 1000;
        }

        int steps = (int)Within(parsed, _steps, parsed.GetValue(_steps), 1, MostSteps);
        int valves = (int)Within(parsed, _mostValves, parsed.GetValue(_mostValves), 1, MostValves);
        double cutOffPercent = Within(parsed, _mostCutOff, parsed.GetValue(_mostCutOff), 1, 100);
        return new StepLimits(nightInflowM3s, steps, valves, cutOffPercent / 100);
    }

    private static StepResult ParseReading(string text, IReadOnlyList<Step> steps)
    {
        if (
            text.Split('=', '/') is not [var number, var before, var shut]
            || StepFiles.Result([], before, shut) is not { } flows
        )
        {
            throw new InputException(
                $"--reading takes a step and two flows in L/s, such as 1=6.2/3.1, not {UserText.Quote(text)}"
            );
        }

        Step step = steps.FirstOrDefault(step => $"{step.Number}" == number.Trim())
            ?? throw new InputException($"--reading: the sheet has no step {UserText.Quote(number)}");
        return flows with { Valves = step.Section.Valves };
    }
}
