// A model may be wrong near a leak in a way that no small error describes: a valve is shut, or a main is not where it
// is drawn. The leak then seems to lie at another place that fits nearly as well, or some pipes away from where it is.
// So a share t of the probability goes to the same likelihood L, tempered, and a share n of all then walks the mains:
//
//     P₀ = (1 − t)·normalised(prior·L) + t·normalised(prior·L^power)
//     P  = (1 − n)·P₀ + n·mean(A·P₀, A²·P₀, …)
//
// A step A takes half of each pipe's probability to either end, and shares it among the pipes there by their priors.

using System.Numerics.Tensors;
using LeakEdge.Hydraulics;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Monitoring.Detection;

/// <param name="logPriors">By group.</param>
internal sealed class GrossErrors(SitePack pack, double[] logPriors, double power)
{
    /// <summary>Such a walk ends about two pipes from where it began.</summary>
    private const int WalkSteps = 10;

    private readonly double[] _priorsByNode = PriorsByNode(pack);

    /// <summary>By group: where the leak is, if the model may have such errors.</summary>
    public double[] AllowFor(Outflow outflow, ModelErrors errors)
    {
        double[] chances = Tempered(outflow);
        TensorPrimitives.Multiply(chances, errors.ElsewhereShare, chances);
        Dense.AddScaled(chances, 1 - errors.ElsewhereShare, outflow.Probabilities);

        double[] byLink = ByLink(chances);
        TensorPrimitives.Multiply(chances, 1 - errors.NeighbourShare, chances);
        for (int step = 0; step < WalkSteps; step++)
        {
            Walk(byLink);
            foreach (int link in pack.Pipes.Wet)
            {
                chances[pack.Pipes.GroupOf(link)] += errors.NeighbourShare * byLink[link] / WalkSteps;
            }
        }

        return chances;
    }

    private static double[] PriorsByNode(SitePack pack)
    {
        double[] sums = new double[pack.Network.Nodes.Length];
        foreach (int link in pack.Pipes.Wet)
        {
            sums[pack.Network.Links[link].From] += pack.Pipes.Prior(link);
            sums[pack.Network.Links[link].To] += pack.Pipes.Prior(link);
        }

        return sums;
    }

    private double[] Tempered(Outflow outflow)
    {
        double[] chances = new double[logPriors.Length];
        for (int group = 0; group < chances.Length; group++)
        {
            double logLikelihood = outflow.LogOdds[group] - outflow.LogLikelihood - logPriors[group];
            chances[group] = Math.Exp(logPriors[group] + (power * logLikelihood));
        }

        TensorPrimitives.Divide(chances, TensorPrimitives.Sum(chances), chances);
        return chances;
    }

    private double[] ByLink(double[] byGroup)
    {
        double[] byLink = new double[pack.Network.Links.Length];
        foreach (int link in pack.Pipes.Wet)
        {
            byLink[link] = byGroup[pack.Pipes.GroupOf(link)] * pack.Pipes.ShareOfGroup(link);
        }

        return byLink;
    }

    /// <summary>One step A, in place.</summary>
    private void Walk(double[] byLink)
    {
        double[] byNode = new double[_priorsByNode.Length];
        foreach (int link in pack.Pipes.Wet)
        {
            Link pipe = pack.Network.Links[link];
            byNode[pipe.From] += byLink[link] / 2;
            byNode[pipe.To] += byLink[link] / 2;
        }

        foreach (int link in pack.Pipes.Wet)
        {
            Link pipe = pack.Network.Links[link];
            double perPrior =
                (byNode[pipe.From] / _priorsByNode[pipe.From]) + (byNode[pipe.To] / _priorsByNode[pipe.To]);
            byLink[link] = pack.Pipes.Prior(link) * perPrior;
        }
    }
}
