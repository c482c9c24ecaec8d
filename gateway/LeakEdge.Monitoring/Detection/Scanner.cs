// The hourly search for a new change: a generalised likelihood ratio test over steps and ramps of many ages, against
// a sample of the leaks' signatures and every rival. A long window changes little in an hour, and is tried less often.
//
// The end of a known cause has a known amount, so it needs less evidence than a change of any amount does.

using System.Numerics;
using System.Numerics.Tensors;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Detection;

internal sealed class Scanner
{
    private const int SampledGroups = 96;

    /// <summary>A change needs a past to stand out from.</summary>
    public const int LeastHoursBefore = 3 * Hours.Day;

    /// <summary>A step is tried once in about its age over this.</summary>
    private const int StepAgeDivisor = 12;

    /// <summary>The same for a ramp.</summary>
    private const int RampAgeDivisor = 10;

    /// <summary>The inflow counts on its own from this share of the change that would be told, since a first estimate is rough.</summary>
    private const double NearlyLargeShare = 0.7;

    private static readonly int[] StepHours = [2, 4, 8, 14, 24, 36, 54, 80, 120, 180, 270];
    private static readonly int[] RampHours = [48, 80, 130, 220, 360, 600, 1000, 1600];

    private readonly SiteContext _site;
    private readonly Rivals _rivals;
    private readonly PatternTable _allLeaks;
    private readonly PatternTable _effects;
    private readonly double[] _shares;
    private readonly double _meanInflowM3s;

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public Scanner(SiteContext site, CauseClassifier classifier, double meanInflowM3s, Scanner? spare = null)
    {
        _meanInflowM3s = meanInflowM3s;
        _site = site;
        _rivals = classifier.Rivals;
        LeakTable table = classifier.Table;
        _allLeaks = new PatternTable(table.GroupCount, table.Dimensions, spare?._allLeaks);
        table.Read(site.Pack.UsualLeakM3s, _allLeaks);
        ModeEffect[] effects = [.. Sample(table, _allLeaks), .. _rivals.Standing.Select(rival => rival.Effect)];
        _shares = [.. effects.Select(effect => effect.InflowShare)];
        _effects = new PatternTable(effects.Length, table.Dimensions, spare?._effects);
        foreach ((int index, ModeEffect effect) in effects.Index())
        {
            _effects.Write(index, effect.Responses);
        }
    }

    public static double Significance(Projection fit, Rival rival, MonitorTuning tuning)
    {
        double amount = rival.Prior.Centre;
        double ofEnd = (2 * amount * fit.Score) - (amount * amount * fit.Information);
        return rival.Explanation.IsEnd && ofEnd > 0
            ? Math.Max(fit.ZSquared, tuning.EndAdvantage * ofEnd)
            : fit.ZSquared;
    }

    /// <summary>How far the inflow stands out on its own. For less than a day it must be a burst, since surges are common.</summary>
    public static double InflowSalience(Projection inflow, int hours, double meanInflowM3s, MonitorTuning tuning)
    {
        double leastShare = hours < Hours.Day ? tuning.MeterOnlyBurstShare : tuning.MeterOnlyLeastShare;
        bool isLarge = Math.Abs(inflow.Amount) >= NearlyLargeShare * leastShare * meanInflowM3s;
        return isLarge ? tuning.InflowAdvantage * BayesFactor.Student(inflow.ZSquared, tuning.InflowFreedom) : 0;
    }

    /// <summary>The change that stands out most, if it stands out enough to be looked into.</summary>
    public Rise? Scan(Runs runs)
    {
        int now = runs.EndHour - 1;
        IEnumerable<Rise> steps = StepHours
            .Where(hours => now % (1 + (hours / StepAgeDivisor)) == 0)
            .Select(hours => new Rise(now + 1 - hours, now + 1 - hours, 0));
        IEnumerable<Rise> ramps = RampHours
            .Where(hours => now % (hours / RampAgeDivisor) == 0)
            .Select(hours => new Rise(now + 1 - hours, now, 0, KeepsGrowing: true));
        Rise? best = null;
        double most = _site.Tuning.NoticeZSquared;
        foreach (Rise rise in steps.Concat(ramps).Where(rise => rise.Start >= runs.FirstHour + LeastHoursBefore))
        {
            (double zSquared, double amount) = Try(runs, rise);
            zSquared -= rise.IsStep ? 0 : _site.Tuning.RampCostZSquared;
            if (zSquared > most)
            {
                best = rise with { Amount = amount };
                most = zSquared;
            }
        }

        return best;
    }

    /// <summary>Farthest-point sampling by the angle between signatures, so that every leak is like one of the sample.</summary>
    private static List<ModeEffect> Sample(LeakTable table, PatternTable effects)
    {
        const float Alike = 0.98f;
        float[] ones = [.. Enumerable.Repeat(1f, table.Dimensions)];
        IEnumerable<int> tiles = Enumerable.Range(0, effects.TileCount);
        Vector<float>[] lengths = [.. tiles.Select(tile => Vector.SquareRoot(effects.WeightedSquares(tile, ones)))];

        // A group that no sensor sees is like every other.
        Vector<float>[] likeness = Array.ConvertAll(lengths, length =>
            Vector.ConditionalSelect(Vector.Equals(length, Vector<float>.Zero), Vector<float>.One, Vector<float>.Zero)
        );
        Span<float> likenessOfGroup = PatternTable.Lanes(likeness)[..table.GroupCount];
        int next = TensorPrimitives.IndexOfMax(table.InflowShares);
        List<ModeEffect> sample = [];
        do
        {
            sample.Add(new ModeEffect(effects.Read(next), table.InflowShares[next]));
            float[] taken = PatternTable.Singles(sample[^1].Responses);
            for (int tile = 0; tile < likeness.Length; tile++)
            {
                Vector<float> scale = Vector.MaxNative(lengths[tile] * PatternTable.Lanes(lengths)[next], new(1e-10f));
                likeness[tile] = Vector.MaxNative(likeness[tile], PatternTable.Dot(effects.Tile(tile), taken) / scale);
            }

            likenessOfGroup[next] = 1;
            next = TensorPrimitives.IndexOfMin(likenessOfGroup);
        } while (sample.Count < SampledGroups && likenessOfGroup[next] < Alike);

        return sample;
    }

    private (double ZSquared, double Amount) Try(Runs runs, Rise rise)
    {
        Evidence evidence = Evidence.Of(runs, rise.Start, CauseTimeline.Course(rise, runs));
        var bayes = new BayesFactor(evidence.Inflow, _site.Tuning.SizeError, _site.Tuning);
        double noise = _site.Tuning.NoiseInflation;
        Span<Projection> fits = stackalloc Projection[_effects.Count];
        evidence.Fit(_effects, noise, fits);
        double best = InflowSalience(evidence.Inflow, runs.EndHour - rise.Start, _meanInflowM3s, _site.Tuning);
        double flow = 0;
        double bestOfLeaks = 0;
        int leakCount = _shares.Length - _rivals.Standing.Count;
        for (int index = 0; index < _shares.Length; index++)
        {
            Projection fit = bayes.Joint(fits[index], _shares[index]);
            best = Math.Max(best, fit.ZSquared);
            if (index < leakCount && fit.ZSquared > bestOfLeaks)
            {
                flow = fit.Amount;
                bestOfLeaks = fit.ZSquared;
            }
        }

        foreach (Rival rival in _rivals.OfKnownCauses(rise, null))
        {
            Projection fit = bayes.Joint(evidence.Fit(rival.Effect.Responses, noise), rival.Effect.InflowShare);
            best = Math.Max(best, Significance(fit, rival, _site.Tuning));
        }

        return (best, flow);
    }
}
