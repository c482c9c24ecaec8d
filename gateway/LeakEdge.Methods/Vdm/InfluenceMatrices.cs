// The network made linear at one leak-free state, with branch conductances R = ∂q/∂h. Two kinds of virtual distortion
// act on it:
//
//     ε_j   feeds R_j·ε_j into both ends of branch j, so a leak there is  −2·R_j·ε_j       influence D̃  (eq. 10)
//     β_j   shifts the branch's law to  Δq_j = R_j·(Δh_j − β_j)                            influence D   (eqs. 5a, 8)
//
// With β_j = Δh_j − Δq_j / R_j from the true law, the linear network carries the nonlinear one's flows:  Δx = D̃·ε + D·β.

using LeakEdge.Hydraulics;
using LeakEdge.Methods.Fitting;
using LeakEdge.Numerics;

namespace LeakEdge.Methods.Vdm;

internal sealed class InfluenceMatrices
{
    private readonly OperatingPoint _dry;
    private readonly Tangents _tangents;
    private readonly double[] _conductances;

    public InfluenceMatrices(LeakyModel model, int block)
    {
        _tangents = model.Differentiate(block);
        _conductances = [.. model.Solver.Newton.Laws.Conductances];
        _dry = model.Dry(block);
    }

    /// <summary>By channel, for each m³/s lost: a column of D̃, in the unit that an engineer wants.</summary>
    public double[] OfLeak(int pipe) => _tangents.ByLeakIn(_dry.Network.Links[pipe]);

    /// <summary>By channel, for each metre: a column of D.</summary>
    public double[] OfHeadLoss(int link) => _tangents.ByHeadLoss[link];

    /// <summary>The ε that stands for a leak, in metres.</summary>
    public double LeakDistortion(int pipe, double flowM3s) =>
        _conductances[pipe] > 0 ? -flowM3s / (2 * _conductances[pipe]) : 0;

    /// <summary>
    /// β by link, for a solution with leaks. A closed link, or a valve that holds a setting, has no law to shift.
    /// </summary>
    public double[] HeadLossDistortions(HydraulicSolver leaking)
    {
        double DistortionOf(Link link, int index)
        {
            bool holdsSetting = _dry.Statuses[index] == LinkStatus.Active && link.RegulatedNode >= 0;
            if (_dry.Statuses[index] == LinkStatus.Closed || _conductances[index] <= 0 || holdsSetting)
            {
                return 0;
            }

            double addedLoss =
                leaking.Heads[link.From] - leaking.Heads[link.To] - (_dry.Heads[link.From] - _dry.Heads[link.To]);
            return addedLoss - ((leaking.Flows[index] - _dry.Flows[index]) / _conductances[index]);
        }

        return [.. _dry.Network.Links.Select(DistortionOf)];
    }

    /// <summary>D·β, by channel.</summary>
    public double[] EffectOf(double[] headLossDistortions)
    {
        double[] effect = new double[OfHeadLoss(0).Length];
        for (int link = 0; link < headLossDistortions.Length; link++)
        {
            Dense.AddScaled(effect, headLossDistortions[link], OfHeadLoss(link));
        }

        return effect;
    }
}
