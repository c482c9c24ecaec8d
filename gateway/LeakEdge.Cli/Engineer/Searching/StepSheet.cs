using LeakEdge.Analysis.StepTesting;
using LeakEdge.Cli.Common;
using LeakEdge.Events;
using LeakEdge.Packs;

namespace LeakEdge.Cli.Engineer.Searching;

/// <summary>A step test as a crew takes it out at night.</summary>
/// <param name="stepsTaken">Before this plan.</param>
internal sealed class StepSheet(SitePack pack, PlanNode plan, double nightInflowM3s, int stepsTaken)
{
    public IReadOnlyList<Step> Steps { get; } = [.. StepPlanner.StepsOf(plan)];

    public void WriteText(TextWriter output)
    {
        LeakLocation place = plan.Location;
        if (stepsTaken > 0)
        {
            output.WriteLine(
                $"Steps taken: {stepsTaken}. The leak is of about {place.FlowLps:0.0} L/s. {Search(place)}"
            );
            output.WriteLine();
            EventText.WriteCandidates(output, pack, place);
            output.WriteLine();
        }

        if (plan.Step is null)
        {
            output.WriteLine(
                place.SearchLengthM <= PipeMap.WalkM
                    ? $"No {(stepsTaken > 0 ? "further " : "")}step is needed. {Search(place)}"
                    : $"No step would narrow these {place.SearchLengthM:0} m of main: too few valves part them, or "
                        + "the leak is too small beside the night's use. More --valves, "
                        + "--most-valves or --most-cut-off may help."
            );
            return;
        }

        double inflowLps = 1000 * nightInflowM3s;
        output.WriteLine(
            $"""
            NIGHT STEP TEST    {pack.Plan.ModelName}    Date __________    Crew __________

            A leak of about {place.FlowLps:0.0} L/s is somewhere in {place.SearchLengthM:0} m of main. The inflow should be about {inflowLps:0.0} L/s.
            Work between 01:00 and 04:00, with pumps off and tanks shut off. Warn customers who need water at night.
            Start at step 1 and follow the answers: you will take at most {Depth(plan)} of these {Steps.Count} steps.
            At each, read the inflow, shut the valves slowly, wait about 5 minutes for a steady inflow, and read it again.
            Then OPEN THE VALVES AGAIN, slowly, before you go on.
            """
        );
        foreach (Step step in Steps)
        {
            output.WriteLine();
            output.WriteLine(
                $"Step {step.Number}: cuts off {step.Section.DemandShare:0%} of the customers; "
                    + $"{step.Chance:0%} likely to stop the leak"
            );
            foreach (int valve in step.Section.Valves)
            {
                output.WriteLine($"  [ ] shut   [ ] open again   {pack.Pipes.Describe(pack.Pipes.Id(valve))}");
            }

            output.WriteLine("  Time ______   Inflow before ______ L/s   Inflow while shut ______ L/s");
            output.WriteLine($"  Falls by more than {1000 * step.TellingDropM3s:0.0#} L/s: {Next(step.Inside)}");
            output.WriteLine($"  Falls by less: {Next(step.Outside)}");
        }
    }

    public object ForJson()
    {
        static object Outcome(PlanNode node) =>
            new
            {
                NextStep = node.Step?.Number,
                node.Location.Pipe,
                node.Location.SearchLengthM,
                SearchArea = node.Step is null ? node.Location.SearchArea : null,
            };
        return new
        {
            StepsTaken = stepsTaken,
            plan.Location.Pipe,
            plan.Location.FlowLps,
            plan.Location.SearchArea,
            plan.Location.SearchLengthM,
            plan.Location.Candidates,
            NightFlowLps = Math.Round(1000 * nightInflowM3s, 2),
            Steps = Steps.Select(step => new
            {
                Step = step.Number,
                Valves = step.Section.Valves.Select(pack.Pipes.Id),
                CustomerShare = Math.Round(step.Section.DemandShare, 3),
                Probability = Math.Round(step.Chance, 3),
                TellingDropLps = Math.Round(1000 * step.TellingDropM3s, 2),
                IfMore = Outcome(step.Inside),
                IfLess = Outcome(step.Outside),
            }),
        };
    }

    private static int Depth(PlanNode node) =>
        node.Step is { } step ? 1 + Math.Max(Depth(step.Inside), Depth(step.Outside)) : 0;

    private string Next(PlanNode node) =>
        node.Step is { } step ? $"go to step {step.Number}." : $"stop. {Search(node.Location)}";

    private string Search(LeakLocation place) =>
        $"Search {place.SearchLengthM:0} m of main, from {pack.Pipes.Describe(place.Pipe)}.";
}
