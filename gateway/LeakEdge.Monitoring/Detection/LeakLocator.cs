// Where a leak is, given that it is one. A wrong friction moves a signature much as moving the leak would, so a good
// fit is no proof of the place, however loud the leak. The friction's errors are therefore integrated out, as unknowns
// whose directions the model gives. So is the way in which the leak's flow follows the operating point.
//
// A poor fit does prove that the model or the noise is not as assumed, and the part of that error which only moves the
// leak cannot be seen. So with χ² what the best place leaves in each dimension, the noise's variance κ is raised:
//
//     κ ← κ · max(1, χ² / (usual·κ))^power

using System.Numerics.Tensors;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Monitoring.Detection;

internal sealed class LeakLocator(SiteContext site, ModeSpace space, LeakPlaces places)
{
    private const int MostGroupsSolved = 300;
    private const int SeedCount = 30;
    private const int GroupsSolvedARound = 75;
    private const double LeastLikelyShare = 0.01;
    private const double NeighbourM = 150;

    /// <summary>Below this z², the friction's errors are lost in the noise.</summary>
    private const double LeastFrictionEnergy = 90;

    /// <summary>Below this z², so is all that the pack's signatures leave out.</summary>
    private const double LeastSolvedEnergy = 200;

    /// <summary>The places are solved on the full model if that changes the likeliest one's signature by this much z².</summary>
    private const double LeastSolvedGain = 10;

    private MonitorTuning Tuning => site.Tuning;

    /// <summary>κ.</summary>
    private double Noise =>
        Tuning.PlaceNoiseInflation + (Tuning.PlaceNoisePerModeADay * space.ModeCount / space.Model.LearnedDays);

    /// <param name="rough">The answer without the friction's errors.</param>
    /// <param name="energy">The z² of that answer.</param>
    /// <param name="flowM3s">The size for which the places are loaded.</param>
    public Outflow Locate(Evidence evidence, Outflow rough, double energy, double flowM3s)
    {
        if (space.ModeCount == 0 || !site.Pack.HasModel || rough.FlowM3s <= 0)
        {
            return rough;
        }

        int link = site.Pack.Plan.Groups[rough.LikeliestGroup].MaxBy(site.Pack.Pipes.Prior);
        ModelErrors errors = site.Pack.IsCalibrated ? Tuning.CalibratedErrors : Tuning.UncalibratedErrors;
        if (energy > LeastFrictionEnergy)
        {
            places.AllowFor(evidence, site.Effects.Friction.Of(link, rough.FlowM3s), errors.Friction * rough.FlowM3s);
        }

        places.AllowFor(evidence, FlowErrors(link, rough.FlowM3s), Tuning.LeakFlowError * rough.FlowM3s);

        Outflow outflow = Weigh(evidence);
        bool isBurst = site.Effects.Signatures.IsBeyondPack(flowM3s);
        bool isLoud = energy > LeastSolvedEnergy;
        if (isBurst || (isLoud && SolvedGain(evidence, outflow.LikeliestGroup, flowM3s) > LeastSolvedGain))
        {
            outflow = SolveLikely(evidence, outflow, flowM3s);
        }

        var gross = new GrossErrors(site.Pack, places.LogPriors, Tuning.PlaceTailPower);
        return outflow.SpreadTo(gross.AllowFor(outflow, isBurst ? errors.OfBurst() : errors));
    }

    /// <summary>The leak's signature times each of the shapes but the constant, as point by channel.</summary>
    private double[][] FlowErrors(int link, double flowM3s)
    {
        double[] signature = site.Effects.Signatures.Mixture([(link, 1)], flowM3s, site.Effects.Visited);
        int pointCount = site.Pack.AllPoints.Count;
        int channelCount = signature.Length / pointCount;
        return [.. Enumerable.Range(ModeStates.FirstShape, ModeStates.ShapeCount - 1).Select(TimesShape)];

        double[] TimesShape(int shape)
        {
            double[] pattern = new double[signature.Length];
            for (int point = 0; point < pointCount; point++)
            {
                double factor = space.Model.Shapes[(shape * pointCount) + point];
                Dense.AddScaled(pattern.Row(point, channelCount), factor, signature.Row(point, channelCount));
            }

            return pattern;
        }
    }

    /// <summary>The z² by which the full model's signature differs from the pack's, as when a small leak drains a thin main.</summary>
    private double SolvedGain(Evidence evidence, int group, double flowM3s)
    {
        double[] stored = places.MiddleOf(group);
        places.Solve(evidence, group, flowM3s);
        double[] solved = places.MiddleOf(group);

        var fit = new Projection(Dense.Dot(evidence.Observed, solved), Dense.Dot(solved, solved));
        return (1 - Dense.Square(TensorPrimitives.CosineSimilarity<double>(stored, solved))) * fit.ZSquared;
    }

    /// <summary>Solves the likely groups on the full model, round by round, until no other is likely.</summary>
    private Outflow SolveLikely(Evidence evidence, Outflow outflow, double flowM3s)
    {
        var solved = new HashSet<int>();
        int[] groups = Seeds(outflow);
        while (groups.Length > 0 && solved.Count < MostGroupsSolved)
        {
            solved.UnionWith(groups);
            Array.ForEach(groups, group => places.Solve(evidence, group, flowM3s));
            outflow = Weigh(evidence);
            groups = NextToSolve(outflow, solved);
        }

        return outflow;
    }

    /// <summary>The likeliest groups that are not neighbours, since far-apart places may fit alike.</summary>
    private int[] Seeds(Outflow outflow)
    {
        var seeds = new List<int>();
        var covered = new HashSet<int>();
        IEnumerable<int> groups = Enumerable.Range(0, outflow.Probabilities.Length);
        foreach (int group in groups.OrderByDescending(group => outflow.Probabilities[group]))
        {
            if (seeds.Count < SeedCount && outflow.Probabilities[group] > 0 && !covered.Contains(group))
            {
                seeds.Add(group);
                covered.UnionWith(Neighbours(group));
            }
        }

        return [.. seeds];
    }

    private IEnumerable<int> Neighbours(int group)
    {
        PipeMap pipes = site.Pack.Pipes;
        IEnumerable<(int Link, float DistanceM)> near = site.Pack.Plan.Groups[group].SelectMany(pipes.Nearby);
        return near.Where(other => other.DistanceM <= NeighbourM)
            .Select(other => pipes.GroupOf(other.Link))
            .Where(other => other >= 0);
    }

    /// <summary>The likely groups, and their neighbours, which may have seemed unlikely only for want of a solve.</summary>
    private int[] NextToSolve(Outflow outflow, HashSet<int> solved)
    {
        double[] chances = outflow.Probabilities;
        double least = LeastLikelyShare * chances.Max();
        IEnumerable<int> likely = Enumerable.Range(0, chances.Length).Where(group => chances[group] >= least);
        IEnumerable<int> around = likely.OrderByDescending(group => chances[group]).SelectMany(Neighbours);
        return [.. around.Except(solved).Take(GroupsSolvedARound)];
    }

    private Outflow Weigh(Evidence evidence)
    {
        Projection[] middles = places.FitMiddles(ErrorLevel.Plain(evidence.Observed, 1));
        double energy = middles.Max(fit => fit.ZSquared);
        double misfit = (Dense.Dot(evidence.Observed, evidence.Observed) - energy) / evidence.Observed.Length;
        double excess = Math.Max(1, misfit / (Tuning.UsualMisfitShare * Noise));
        ErrorLevel[] levels = ErrorLevel.Ladder(
            evidence.Observed,
            Noise * Math.Pow(excess, Tuning.MisfitPower),
            energy,
            places.ErrorSpread(middles),
            Tuning.PlaceErrors,
            Tuning.NoiseFactors
        );

        var bayes = new BayesFactor(evidence.Inflow, Tuning.PlaceSizeError, Tuning);
        return places.Weigh(bayes, levels, places.Fit(levels), sign: 1);
    }
}
