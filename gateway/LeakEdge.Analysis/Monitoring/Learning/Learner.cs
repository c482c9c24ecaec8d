// Learns from the history with the known causes taken off, so that a leak does not become the normal state.
// The baseline and the error of each cause's signature are fitted together:
//
//     y − Σ amount·pattern = Θᵀφ + Σ amount·correctionᵀ·φ_coarse + noise

using System.Numerics.Tensors;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Monitoring.Learning;

internal sealed class Learner(SitePack pack, History history, MonitorState state, LocalClock clock)
{
    /// <summary>A channel joins in once it has this many hours.</summary>
    private const int LeastHours = Hours.Week;

    /// <summary>With less history before its start, a cause's correction cannot be told from the baseline, and is kept as it is.</summary>
    private const int LeastHoursBeforeCause = 4 * Hours.Day;

    private const double TimeOfDayShareThatMatters = 0.2;
    private const double WildSigmas = 12;

    private readonly ChannelReader _reader = new(pack, history, state);
    private readonly RidgeRegression _regression = new(History.Capacity);
    private readonly double[] _channels = new double[pack.Plan.ChannelCount()];

    public static bool HasReference(Cause cause, History history) =>
        cause.Start - history.First >= LeastHoursBeforeCause;

    /// <summary>Learns everything afresh. Returns null, and changes nothing, if the history has too little in it.</summary>
    public Patterns? Relearn()
    {
        Features? before = state.Learned?.Baseline.Features;
        if (ChooseFeatures(before) is not { } features)
        {
            return null;
        }

        bool isNew = !ReferenceEquals(features.Layout, before?.Layout);
        if (isNew)
        {
            state.Causes.ForEach(cause => (cause.Pattern, cause.Correction) = (null, null));
        }

        Baseline baseline = Fit(features);
        var patterns = new Patterns(pack, baseline);
        state.Causes.ForEach(patterns.Attach);
        Baseline signatureBaseline = baseline;
        List<QuietHour> quiet = QuietHours(patterns, baseline = Fit(features));
        bool foundWildHours = before is null && ExcludeWildHours(quiet);
        bool needsTimeOfDay = !features.UsesTimeOfDay && TimeOfDayMatters(quiet, features.Layout);
        if (foundWildHours || needsTimeOfDay)
        {
            features = features with { UsesTimeOfDay = features.UsesTimeOfDay || needsTimeOfDay };
            patterns = new Patterns(pack, signatureBaseline = Fit(features));
            state.Causes.ForEach(patterns.Attach);
            quiet = QuietHours(patterns, baseline = Fit(features));
        }

        double[] floors =
        [
            .. features.Layout.Responses.Select(channel =>
                pack.Plan.KindOf(channel) == SensorKind.Flow ? 2e-4 * Math.Abs(features.InflowMean) + 1e-6 : 0.002
            ),
        ];
        NoiseModel noise = NoiseLearner.Learn(quiet, floors, pack.Plan.Points.Count, pack.Plan.DemandLevelCount);
        state.Learned = new Learned(
            baseline,
            signatureBaseline,
            noise,
            features.Layout.InflowIsMetered ? LearnInflow(features, isNew ? null : state.Learned?.Inflow) : null
        );
        return patterns;
    }

    /// <summary>Refits only the baseline and the corrections.</summary>
    public void Refit()
    {
        Features features = state.Learned!.Baseline.Features;
        if (Inflows(features.Layout).Count >= LeastHours)
        {
            state.Learned = state.Learned with { Baseline = Fit(features) };
        }
    }

    private Features? ChooseFeatures(Features? before)
    {
        List<double>[] samples = [.. _channels.Select(_ => new List<double>(history.Count))];
        for (int hour = history.First; hour < history.End; hour++)
        {
            _reader.Read(hour, _channels);
            for (int channel = 0; channel < _channels.Length; channel++)
            {
                if (!double.IsNaN(_channels[channel]))
                {
                    samples[channel].Add(_channels[channel]);
                }
            }
        }

        // The stored corrections are in terms of the old layout and scaling, which therefore stay while the same channels are in use.
        int leastHours = Math.Max(LeastHours, samples.Max(values => values.Count) / 8);
        bool isSame =
            before is not null
            && before
                .Layout.Inputs.Union(before.Layout.Responses)
                .Order()
                .SequenceEqual(
                    Enumerable.Range(0, samples.Length).Where(channel => samples[channel].Count >= leastHours)
                );
        ChannelLayout? layout = isSame
            ? before!.Layout
            : ChannelLayout.Choose(pack.Plan, [.. samples.Select(values => values.ToArray())], leastHours);
        if (layout is null || Inflows(layout) is not { Count: >= LeastHours } inflows)
        {
            return null;
        }

        Features fresh = Features.Choose(layout, inflows);
        return isSame
            ? before! with
            {
                Knots =
                [
                    .. fresh.Knots.Select(knot =>
                        ((knot * fresh.InflowSpread) + fresh.InflowMean - before.InflowMean) / before.InflowSpread
                    ),
                ],
            }
            : fresh;
    }

    private List<double> Inflows(ChannelLayout layout)
    {
        var inflows = new List<double>(history.Count);
        for (int hour = history.First; hour < history.End; hour++)
        {
            _reader.Read(hour, _channels);
            if (layout.HasInputs(_channels))
            {
                inflows.Add(layout.Inflow(_channels));
            }
        }

        return inflows;
    }

    private Baseline Fit(Features features)
    {
        ChannelLayout layout = features.Layout;
        var finder = new PointFinder(pack.Plan, layout);
        Cause[] fitted =
        [
            .. state.Causes.Where(cause =>
                cause.Kind != CauseKind.SensorOffset && HasReference(cause, history) && cause.Start < history.End
            ),
        ];
        double[] sizes =
        [
            .. fitted.Select(cause =>
                Math.Max(
                    1e-9,
                    Math.Abs(cause.UnendedAmountAt(Math.Min(history.End, cause.End ?? int.MaxValue) - 1))
                        + (0.3 * Math.Abs(cause.Rises[0].Amount))
                )
            ),
        ];
        int coarse = features.CoarseCount,
            responseCount = layout.Responses.Length,
            count = features.Count;
        double[] design = new double[count + (fitted.Length * coarse)],
            responses = new double[responseCount],
            pointWeights = new double[pack.Plan.Points.Count];
        _regression.Reset(design.Length, responseCount);
        for (int hour = history.First; hour < history.End; hour++)
        {
            _reader.Read(hour, _channels);
            if (!layout.HasInputs(_channels) || IsOnAnEdge(hour))
            {
                continue;
            }

            features.Evaluate(_channels, clock.HourOfWeek(hour) % Hours.Day, design);
            finder.Find(_channels, pointWeights);
            for (int response = 0; response < responseCount; response++)
            {
                responses[response] = _channels[layout.Responses[response]];
            }

            int index = 0;
            foreach (Cause cause in state.Causes)
            {
                double amount = cause.AmountAt(hour);
                bool isFitted = index < fitted.Length && fitted[index] == cause;
                HourResidual.AddEffect(responses, cause, -amount, pointWeights, design, withCorrection: !isFitted);
                if (isFitted)
                {
                    TensorPrimitives.Multiply(
                        design.AsSpan(0, coarse),
                        amount / sizes[index],
                        design.AsSpan(count + (index++ * coarse), coarse)
                    );
                }
            }

            _regression.AddRow(design, responses);
        }

        double[] ridge =
        [
            .. Enumerable
                .Range(0, design.Length)
                .Select(column =>
                    column < count
                        ? features.RidgeHours(column)
                        : CorrectionRidgeHours(fitted[(column - count) / coarse], (column - count) % coarse)
                ),
        ];
        (double[] coefficients, double[] leverageFactor) = _regression.Solve(ridge, features.HydraulicCount);
        for (int index = 0; index < fitted.Length; index++)
        {
            int first = (count + (index * coarse)) * responseCount;
            fitted[index].Correction =
            [
                .. coefficients[first..(first + (coarse * responseCount))].Select(value => value / sizes[index]),
            ];
        }

        return new Baseline(features, coefficients[..(count * responseCount)], leverageFactor);
    }

    private bool IsOnAnEdge(int hour)
    {
        foreach (Cause cause in state.Causes)
        {
            if (cause.IsOnEdgeAt(hour))
            {
                return true;
            }
        }

        return false;
    }

    private static double CorrectionRidgeHours(Cause cause, int feature) =>
        (cause.Kind is CauseKind.Leak or CauseKind.Saving ? 1 : 0.01) * (feature == 0 ? 1 : 4);

    /// <summary>The last two days are left out: a leak that is still unnoticed must not pass for noise.</summary>
    private List<QuietHour> QuietHours(Patterns patterns, Baseline baseline)
    {
        var residual = new HourResidual(patterns, baseline, clock);
        var hours = new List<QuietHour>(history.Count);
        for (int hour = history.First; hour < history.End; hour++)
        {
            _reader.Read(hour, _channels);
            if (
                patterns.Layout.HasInputs(_channels)
                && !IsOnAnEdge(hour)
                && (hour < history.End - (2 * Hours.Day) || hours.Count < 2 * Hours.Week)
            )
            {
                residual.Evaluate(hour, _channels, state.Causes);
                hours.Add(new QuietHour(hour, residual.Point, residual.IsSwitching, [.. residual.Residual]));
            }
        }

        return hours;
    }

    /// <summary>Once the monitor watches, it sets spikes aside as they come. The hours before that are screened here.</summary>
    private bool ExcludeWildHours(List<QuietHour> hours)
    {
        var wild = new SortedSet<int>();
        for (int response = 0; response < hours[0].Residual.Length; response++)
        {
            double[] known = [.. hours.Select(hour => hour.Residual[response]).Where(double.IsFinite)];
            double middle = known.Median(),
                limit =
                    WildSigmas * Math.Max(1e-5, known.Select(value => Math.Abs(value - middle)).Quantile(0.9) / 1.645);
            wild.UnionWith(
                hours.Where(hour => Math.Abs(hour.Residual[response] - middle) > limit).Select(hour => hour.Hour)
            );
        }

        if (wild.Count > hours.Count / 10)
        {
            return false;
        }

        state.Exclusions.AddRange(wild.Select(hour => new HourRange(hour, hour + 1)));
        return wild.Count > 0;
    }

    private bool TimeOfDayMatters(List<QuietHour> hours, ChannelLayout layout) =>
        Enumerable
            .Range(0, layout.Responses.Length)
            .Where(response => layout.Responses[response] < pack.Sensors.Count)
            .Any(response =>
            {
                double[] sums = new double[Hours.Day],
                    counts = new double[Hours.Day];
                double total = 0;
                foreach (QuietHour hour in hours.Where(hour => double.IsFinite(hour.Residual[response])))
                {
                    int slot = clock.HourOfWeek(hour.Hour) % Hours.Day;
                    (sums[slot], counts[slot], total) = (
                        sums[slot] + hour.Residual[response],
                        counts[slot] + 1,
                        total + Dense.Square(hour.Residual[response])
                    );
                }

                double byChance = 2.0 * Hours.Day / Math.Max(1, counts.Sum());
                return sums.Zip(counts, (sum, count) => sum * sum / Math.Max(1, count)).Sum()
                    > (TimeOfDayShareThatMatters + byChance) * total + 1e-12;
            });

    private InflowModel? LearnInflow(Features features, InflowModel? previous)
    {
        double[] inflows = new double[history.Count],
            doubts = new double[history.Count];
        for (int hour = history.First; hour < history.End; hour++)
        {
            _reader.Read(hour, _channels);
            inflows[hour - history.First] = features.Layout.Inflow(_channels);
            foreach (Cause cause in state.Causes)
            {
                inflows[hour - history.First] -= cause.IsLeftOut ? 0 : cause.AmountAt(hour) * cause.InflowShare;
                doubts[hour - history.First] += Residuals.InflowDoubt(
                    cause,
                    cause.AmountAt(hour) - cause.AmountAt(hour - 1),
                    hour,
                    features.InflowMean
                );
            }
        }

        return InflowModel.Learn(inflows, doubts, history.First, clock, previous);
    }
}
