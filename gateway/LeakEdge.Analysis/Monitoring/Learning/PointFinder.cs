// An hour is a mixture of operating points. With pump duties u_k, a pump state has the weight
//
//     Π u_k (pumps that run in it) · Π (1 − u_k) (pumps that do not)
//
// and within each state the weight is shared linearly between the two demand levels around the inflow.

using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Learning;

internal sealed class PointFinder
{
    private readonly SitePlan _plan;
    private readonly ChannelLayout _layout;
    private readonly double[] _inflows;

    public PointFinder(SitePlan plan, ChannelLayout layout)
    {
        (_plan, _layout) = (plan, layout);
        _inflows = [.. plan.Points.Select(point => Dense.Dot(layout.InflowWeights, point.Values))];
        if (!layout.InflowIsMetered)
        {
            double shift = Enumerable
                .Range(0, _inflows.Length)
                .Chunk(plan.DemandLevelCount)
                .Select(state => state.MinBy(point => Math.Abs(plan.Points[point].DemandFactor - 1)))
                .Average(point => (plan.Points[point].DemandFactor * plan.MeanDemandM3s) - _inflows[point]);
            _inflows = [.. _inflows.Select(inflow => inflow + shift)];
        }
    }

    public double InflowAt(int point) => _inflows[point];

    public (int Point, bool IsSwitching) Find(ReadOnlySpan<double> channels, Span<double> weights)
    {
        Span<double> duties = stackalloc double[_layout.Pumps.Length];
        for (int pump = 0; pump < duties.Length; pump++)
        {
            duties[pump] = _layout.PumpDuty(pump, channels);
        }

        (int point, bool isSwitching) = Mix(_plan, _inflows, _layout.Inflow(channels), duties, weights);
        return (point, isSwitching && Array.TrueForAll(_layout.Pumps, pump => pump.Sensor >= 0));
    }

    /// <summary>Fills a weight for each point, and returns the heaviest point and whether a pump switched within the hour.</summary>
    public static (int Point, bool IsSwitching) Mix(
        SitePlan plan,
        double[] inflows,
        double inflow,
        ReadOnlySpan<double> duties,
        Span<double> weights
    )
    {
        weights.Clear();
        double total = 0,
            purest = 0;
        int levels = plan.DemandLevelCount,
            heaviest = 0;
        for (int first = 0; first < weights.Length; first += levels)
        {
            double share = 1;
            for (int pump = 0; pump < duties.Length; pump++)
            {
                double duty = Math.Clamp((duties[pump] - 0.05) / 0.8, 0, 1);

                // Never quite zero, so that a state which the pack lacks falls to the most similar ones.
                share *= Math.Max(1e-4, (plan.Points[first].PumpState >> pump & 1) == 1 ? duty : 1 - duty);
            }

            int low = first;
            while (low < first + levels - 2 && inflow > inflows[low + 1])
            {
                low++;
            }

            double span = inflows[low + 1] - inflows[low];
            double upper = span > 0 ? Math.Clamp((inflow - inflows[low]) / span, 0, 1) : 0;
            (weights[low], weights[low + 1]) = (share * (1 - upper), share * upper);
            total += share;
            if (share > purest)
            {
                (purest, heaviest) = (share, upper > 0.5 ? low + 1 : low);
            }
        }

        foreach (ref double weight in weights)
        {
            weight = weight > 1e-3 * total ? weight / total : 0;
        }

        return (heaviest, purest < 0.9 * total);
    }
}
