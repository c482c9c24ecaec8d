using System.CommandLine;
using LeakEdge.Analysis.Evaluation;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Methods;
using LeakEdge.Packs;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Cli.Engineer.Trials;

internal static class EvaluateCommand
{
    private const double MostErrorScale = 3;

    public static Command Create(Terminal terminal)
    {
        var usual = new EvaluationPlan();
        var packFile = new Argument<string>("pack")
        {
            Description = "The site's pack, which holds the network and the sensors.",
        };
        var methods = new Option<string[]>("--method")
        {
            Description = "A method to score. May be repeated, or list several with commas. Default: all.",
            HelpName = string.Join('|', MethodNames.All),
        };
        var cases = new Option<int>("--cases")
        {
            Description = "How many leaks to simulate.",
            HelpName = "N",
            DefaultValueFactory = _ => usual.Cases,
        };
        var seed = new Option<int>("--seed")
        {
            Description = "Chooses the leaks, the errors and the noise.",
            HelpName = "N",
            DefaultValueFactory = _ => usual.Seed,
        };
        var hours = new Option<int>("--hours")
        {
            Description = "Hours of readings with the leak, from midnight.",
            HelpName = "N",
            DefaultValueFactory = _ => usual.Hours,
        };
        var days = new Option<int>("--reference-days")
        {
            Description = "Leak-free days before it; 0 scores against the model only.",
            HelpName = "N",
            DefaultValueFactory = _ => usual.ReferenceDays,
        };
        var range = new LeakRangeOption("The leaks' flows in L/s. The default scales with the demand.");
        var errors = new Option<double>("--error-scale")
        {
            Description =
                "Multiplies simulate's usual model error, demand variation and noise; 0 gives a perfect model.",
            HelpName = "factor",
            DefaultValueFactory = _ => 1,
        };
        var json = new Option<bool>("--json") { Description = "Print JSON, with every case." };
        var command = new Command(
            "evaluate",
            """
            Scores the locating methods side by side, on leaks simulated in your own network with errors in its model and noise in its loggers.
            Example: leakedge evaluate site.pack --working --cases 50 --leak-range 1,3
            """
        )
        {
            packFile,
            methods,
            cases,
            seed,
            hours,
            days,
            range,
            errors,
            json,
        };
        var habits = new HabitOptions(command);
        command.SetAction(parsed =>
        {
            var plan = new EvaluationPlan
            {
                Methods = parsed.GetValue(methods) is { Length: > 0 } lists
                    ? [.. lists.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))]
                    : usual.Methods,
                Cases = parsed.GetValue(cases),
                Seed = parsed.GetValue(seed),
                Hours = parsed.GetValue(hours),
                ReferenceDays = parsed.GetValue(days),
                Habits = habits.Read(parsed),
                Flows = range.Read(parsed),
                Variation = parsed.GetValue(errors) is >= 0 and <= MostErrorScale and double scale
                    ? new Variation().Scaled(scale)
                    : throw new InputException($"--error-scale takes a number from 0 to {MostErrorScale}"),
            };
            SitePack pack = terminal.ReadPack(parsed.GetRequiredValue(packFile));
            IReadOnlyList<CaseScore> scores = ProgressBar.While(terminal, "Simulated leaks", progress =>
                Evaluator.Run(pack, plan, progress)
            );
            IReadOnlyList<MethodScore> summary = MethodScore.Summarise(scores);
            foreach (MethodScore score in summary.Where(score => score.Unanswered > 0))
            {
                terminal.Warn(
                    $"{score.Method} gave no answer in {score.Unanswered} case(s) {Basis(score.HasReference, plan)}; "
                        + "they count as misses"
                );
            }

            if (parsed.GetValue(json))
            {
                terminal.WriteJson(new { Methods = summary, Cases = scores });
            }
            else
            {
                WriteText(terminal.Output, pack, plan, scores, summary);
            }
        });
        return command;
    }

    private static string Basis(bool hasReference, EvaluationPlan plan) =>
        hasReference ? $"with {plan.ReferenceDays} day(s) of reference" : "against the model";

    private static void WriteText(
        TextWriter output,
        SitePack pack,
        EvaluationPlan plan,
        IReadOnlyList<CaseScore> scores,
        IReadOnlyList<MethodScore> summary
    )
    {
        output.WriteLine(
            $"{plan.Cases} simulated leak(s) of {scores.Min(score => score.FlowLps):0.0#} to "
                + $"{scores.Max(score => score.FlowLps):0.0#} L/s, "
                + $"each read for {plan.Hours} h, in {pack.Zones.Sum(zone => zone.LengthM) / 1000:0.0} km of main."
        );
        string[] headings =
        [
            "Method",
            ">Exact",
            $">Within {PipeMap.WalkM} m",
            ">Distance m",
            ">Rank",
            ">Searched m",
            ">Area m",
            ">In area",
            ">Flow error",
        ];
        foreach (IGrouping<bool, MethodScore> basis in summary.GroupBy(score => score.HasReference))
        {
            output.WriteLine();
            output.WriteLine($"Scored {Basis(basis.Key, plan)}:");
            TextTable.Write(output, headings, basis.Select(score => Row(score, plan.Cases)));
        }

        output.WriteLine();
        output.WriteLine(
            "Exact, Within and In area are shares of the leaks; the rest are medians. "
                + "Searched is the main covered in the candidates' order"
        );
        output.WriteLine("until the leak is reached; Area is the search area that was advised.");
    }

    private static string[] Row(MethodScore score, int cases)
    {
        string Share(int count) => $"{100.0 * count / cases:0}%";
        return
        [
            score.Method,
            Share(score.Exact),
            Share(score.Near),
            $"{score.MedianDistanceM:0}",
            $"{score.MedianRank:0}",
            $"{score.MedianSearchedM:0}",
            $"{score.MedianAreaM:0}",
            Share(score.InArea),
            $"{100 * score.MedianFlowError:0}%",
        ];
    }
}
