// Each step is the section whose answer tells most, less a price for the customers without water and the valves to
// turn. With p the chance that the leak is inside and e the chance that night use hides the answer,
//
//     bits = H(p·(1 − e) + (1 − p)·e) − H(e)        H(x) = −x·log₂x − (1 − x)·log₂(1 − x)
//
// which is one bit, a halving of the doubt, at p = ½ and e = 0. Both answers are planned on, so the crew needs no
// computer.

using LeakEdge.Events;
using LeakEdge.Packs;
using MathNet.Numerics.Distributions;

namespace LeakEdge.Analysis.StepTesting;

/// <summary>A place in the plan: either a step, or with none the end, where the crew searches.</summary>
internal sealed record PlanNode(LeakLocation Location, Step? Step);

/// <param name="Number">On the sheet.</param>
/// <param name="Chance">That the leak is in the section, once the crew has come to this step.</param>
/// <param name="TellingDropM3s">A larger fall of the inflow puts the leak inside.</param>
internal sealed record Step(
    int Number,
    Section Section,
    double Chance,
    double TellingDropM3s,
    PlanNode Inside,
    PlanNode Outside
);

/// <param name="NightInflowM3s">With the leak.</param>
/// <param name="MostSteps">In one night.</param>
/// <param name="MostDemandShare">Of the customers, that one step may cut off.</param>
internal sealed record StepLimits(
    double NightInflowM3s,
    int MostSteps = 5,
    int MostValves = 6,
    double MostDemandShare = 0.5
);

internal sealed class StepPlanner(
    SitePack pack,
    Sections sections,
    IReadOnlyCollection<int> shuttable,
    StepLimits limits
)
{
    /// <summary>In bits: for cutting off every customer, and for each valve.</summary>
    private const double PriceOfAllCustomers = 0.5,
        PriceOfValve = 0.02;

    /// <summary>A step that tells less is not worth anyone's water.</summary>
    private const double LeastBits = 0.3;

    private const double LeastError = 0.005;

    /// <summary>The steps in the order of their numbers.</summary>
    public static IEnumerable<Step> StepsOf(PlanNode plan) =>
        plan.Step is { } step ? [step, .. StepsOf(step.Inside), .. StepsOf(step.Outside)] : [];

    /// <summary>The model's quietest hour, with the leak on top.</summary>
    public static double ModelNightInflowM3s(SitePack pack, double leakM3s) =>
        (pack.Plan.MeanDemandM3s * pack.Plan.DemandFactors.Min()) + leakM3s;

    public PlanNode Plan(LeakBelief belief)
    {
        // Starts alternate between the likeliest pipes and an even spread, which a prime stride gives.
        int nodes = pack.Network.Nodes.Length;
        IEnumerable<int> likely = belief
            .ByLink.Index()
            .OrderByDescending(link => link.Item)
            .Select(link => pack.Network.Links[link.Index].To);
        IEnumerable<int> starts = likely
            .SelectMany((node, rank) => new[] { node, (int)(rank * 7919L % nodes) })
            .Distinct();
        List<Section> choices = sections
            .Find(shuttable, limits.MostValves, starts)
            .FindAll(section => section.DemandShare <= limits.MostDemandShare);
        int numbered = 0;
        PlanNode From(LeakBelief now, int stepsLeft)
        {
            if (stepsLeft == 0 || now.Location.SearchLengthM <= PipeMap.WalkM || Best(choices, now) is not { } section)
            {
                return new PlanNode(now.Location, null);
            }

            (int number, double error) = (++numbered, ErrorOf(section, now));
            double telling =
                LeakBelief.NightUse(section, limits.NightInflowM3s, now.FlowM3s).UseM3s + (now.FlowM3s / 2);
            PlanNode inside = From(now.After(section, seemsInside: true, error), stepsLeft - 1),
                outside = From(now.After(section, seemsInside: false, error), stepsLeft - 1);
            return new PlanNode(
                now.Location,
                new Step(number, section, now.ChanceIn(section), telling, inside, outside)
            );
        }

        return From(belief, limits.MostSteps);
    }

    private static double Entropy(double chance) =>
        -(chance * Math.Log2(chance)) - ((1 - chance) * Math.Log2(1 - chance));

    private Section? Best(List<Section> choices, LeakBelief belief)
    {
        double Bits(Section section)
        {
            (double chance, double error) = (belief.ChanceIn(section), ErrorOf(section, belief));
            double bits = Entropy((chance * (1 - error)) + ((1 - chance) * error)) - Entropy(error);

            // A leak in a shut pipe itself may give either answer, which does not help to find the pipe.
            return bits - section.Valves.Sum(valve => belief.ByLink[valve]);
        }

        static double Price(Section section) =>
            (PriceOfAllCustomers * section.DemandShare) + (PriceOfValve * section.Valves.Length);
        return choices.Where(section => Bits(section) >= LeastBits).MaxBy(section => Bits(section) - Price(section));
    }

    private double ErrorOf(Section section, LeakBelief belief)
    {
        double sigma = LeakBelief.NightUse(section, limits.NightInflowM3s, belief.FlowM3s).SigmaM3s;
        return Math.Max(LeastError, Normal.CDF(0, sigma, -belief.FlowM3s / 2));
    }
}
