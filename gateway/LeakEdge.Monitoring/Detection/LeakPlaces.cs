// The likelihood of a leak at three places along each pipe, from whitened signatures. With z² the best fit and ε the
// signatures' error, dimension d of the evidence has
//
//     variance_d = noise + ε²·z²·ω_d          Σ ω_d = 1
//
// ω is large where signatures are large. ε is not known, so the likelihood is averaged over several values of it.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Monitoring.Detection;

/// <summary>Holds every group's signature as one piece of evidence sees it, from one <see cref="Load"/> to the next.</summary>
internal sealed class LeakPlaces
{
    private readonly SiteContext _site;
    private readonly ModeSpace _space;
    private readonly PatternTable _middle;
    private readonly PatternTable _along;
    private readonly ConditionalWeakTable<double[], ModeEffect> _projected = [];

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public LeakPlaces(SiteContext site, ModeSpace space, LeakPlaces? spare = null)
    {
        _site = site;
        _space = space;
        Table = new LeakTable(site, space, spare?.Table);
        LogPriors = [.. site.Pack.Plan.Groups.Select(group => Math.Log(group.Sum(site.Pack.Pipes.Prior)))];
        _middle = new PatternTable(Table.GroupCount, Table.Dimensions, spare?._middle);
        _along = new PatternTable(Table.GroupCount, Table.Dimensions, spare?._along);
    }

    public LeakTable Table { get; }

    /// <summary>By group.</summary>
    public double[] LogPriors { get; }

    private MonitorTuning Tuning => _site.Tuning;

    public void Load(Evidence evidence, double flowM3s)
    {
        Table.Read(flowM3s, _middle);
        evidence.Whiten(_middle);
        evidence.Whiten(Table.AlongPipe, _along);
    }

    /// <summary>Takes more unknowns out of the evidence and the signatures.</summary>
    /// <param name="patterns">Each is point by channel.</param>
    /// <param name="sigma">The standard deviation of each one's amount.</param>
    public void AllowFor(Evidence evidence, double[][] patterns, double sigma)
    {
        int known = evidence.NuisanceCount;
        double[] scaled = new double[Table.Dimensions];
        foreach (double[] pattern in patterns)
        {
            ModeEffect effect = _projected.GetValue(pattern, key => _space.Project(new ChannelEffect(key, 0)));
            TensorPrimitives.Multiply(effect.Responses, sigma, scaled);
            evidence.AllowFor(scaled);
        }

        evidence.TakeOutNuisances(_middle, known);
        evidence.TakeOutNuisances(_along, known);
    }

    /// <summary>Replaces a group's signature from the pack by one from the full model.</summary>
    public void Solve(Evidence evidence, int group, double flowM3s)
    {
        int link = _site.Pack.Plan.Groups[group].MaxBy(_site.Pack.Pipes.Prior);
        (double[] fromEnd, double[] toEnd) = _site.Effects.Solved.AtEnds(link, flowM3s, _site.Effects.Visited);
        double[] from = Whitened(fromEnd);
        double[] to = Whitened(toEnd);
        _middle.Write(group, [.. to.Zip(from, (one, other) => (one + other) / 2)]);
        _along.Write(group, [.. to.Zip(from, (one, other) => (one - other) / 2)]);

        double[] Whitened(double[] pattern)
        {
            ModeEffect effect = _space.Project(_site.Effects.FromPattern(pattern));
            Dense.AddScaled(effect.Responses, -Tuning.ModelSlopeShare * effect.InflowShare, Table.SlopeMismatch);
            return evidence.Whiten(effect.Responses);
        }
    }

    /// <summary>A group's whitened signature.</summary>
    public double[] MiddleOf(int group) => _middle.Read(group);

    public Projection[] FitMiddles(ErrorLevel level) => level.Fit(_middle);

    /// <summary>By level, then tile.</summary>
    public PipeFits[][] Fit(ErrorLevel[] levels) => ErrorLevel.FitPipes(levels, _middle, _along);

    /// <summary>ω: from the mean square of the signatures, each scaled to unit length.</summary>
    public double[] ErrorSpread(Projection[] fits)
    {
        var weights = new Vector<float>[_middle.TileCount];
        for (int group = 0; group < fits.Length; group++)
        {
            PatternTable.Lanes(weights)[group] = (float)(1 / (1e-6 + fits[group].Information));
        }

        var squares = new Vector<float>[Table.Dimensions];
        for (int tile = 0; tile < weights.Length; tile++)
        {
            ReadOnlySpan<Vector<float>> values = _middle.Tile(tile);
            for (int dimension = 0; dimension < squares.Length; dimension++)
            {
                squares[dimension] += weights[tile] * values[dimension] * values[dimension];
            }
        }

        double[] spread = Array.ConvertAll(squares, square =>
            Math.Pow(1e-12 + Vector.Sum(square), Tuning.ErrorSpreadPower)
        );
        TensorPrimitives.Divide(spread, spread.Sum(), spread);
        return spread;
    }

    /// <param name="sign">1 for a leak, -1 for a saving.</param>
    /// <param name="toBeat">The log odds of the best other hypothesis. A place far below it is not worked out.</param>
    public Outflow Weigh(
        BayesFactor bayes,
        ErrorLevel[] levels,
        PipeFits[][] fits,
        int sign,
        double toBeat = double.NegativeInfinity
    )
    {
        double usualM3s = sign * SitePack.UsualLeakShare * _space.Model.Layout.MeanInflowM3s;
        var likelihood = new LeakLikelihood(bayes, usualM3s, Tuning);
        var odds = new OutflowOdds(likelihood, Table.InflowSharesByTile, LogPriors, toBeat - bayes.OfNothing);

        // The widest error comes first, so that every group that could matter has a chance above zero.
        for (int level = levels.Length - 1; level >= 0; level--)
        {
            odds.Add(fits[level], levels[level].LogLikelihood + Math.Log(Tuning.LeakErrorWeights[level]));
        }

        return odds.Total(bayes.OfNothing);
    }
}
