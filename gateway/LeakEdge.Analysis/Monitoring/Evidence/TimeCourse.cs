// Given a pattern s, when did it start, how fast did it grow, and when did it end? Each hour gives one number,
//
//     v(t) = sᵀC⁻¹r / sᵀC⁻¹s,   with weight i(t) = sᵀC⁻¹s
//
// and a shape g is fitted to v with the known shapes c_k (orthonormal under i) regressed out:
//
//     score = Σ i·g·v        information = Σ i·g² − Σ_k (Σ i·g·c_k)²
//
// g is piecewise linear, so running sums of x, t·x and t²·x give each of these in a few operations.

using System.Numerics.Tensors;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class TimeCourse(Residuals residuals, Contrast contrast)
{
    // What a shape must gain in z² over a plain step.
    private const double GrowingCost = 3;
    private const double GrownCost = 6;
    private const int LeastGrowingHours = 12;
    private const int LeastReferenceHours = 2 * Hours.Day;

    /// <summary>The inflow's errors have heavy tails; here it simply counts for less.</summary>
    private const double InflowVarianceFactor = 2;

    private readonly double[] _values = new double[History.Capacity];
    private readonly double[] _weights = new double[History.Capacity];
    private readonly double[] _shape = new double[History.Capacity];
    private readonly List<double[]> _moments = [];
    private int _firstHour;

    private History History => residuals.History;

    /// <summary>The rise near <paramref name="guess"/> that best fits the residuals, with its amount and z².</summary>
    /// <param name="isOnset">Whether it is the cause's first rise, with the whole cause put back; else a further one.</param>
    public (Rise Rise, double ZSquared) FindRise(Cause cause, Rise guess, bool isOnset)
    {
        (double[] pattern, Cause? subject, int earliestStart) = isOnset
            ? (cause.Pattern!, cause, int.MinValue)
            : (residuals.Patterns.AsLearned(cause), null, cause.Start + 1);
        int last = History.End - 1,
            age = last - guess.Start + 1;
        int earliest = Math.Min(
            last,
            Math.Max(Math.Max(earliestStart, History.First + LeastReferenceHours), guess.Start - age - 12)
        );
        int firstRow = Contrast.FirstReferenceRow(Math.Max(earliest, guess.Start) - History.First, History.Count);
        Cause[] beside = guess.Peak - guess.Start > 10 ? contrast.GrowingBeside(0.75 * age, cause) : [];
        Project(pattern, firstRow, guess.Peak > guess.Start ? 0.75 * age : age, beside);
        _firstHour = History.First + firstRow;
        int columnCount = Accumulate(firstRow, earliest - History.First, subject, beside);

        var tried = new List<(Rise Rise, double Merit)>();
        for (double lag = 1; last + 1 - (int)lag >= earliest; lag = Math.Max(lag + 1, lag * 1.15))
        {
            foreach (double share in (ReadOnlySpan<double>)[0, 0.2, 0.4, 0.6, 0.8, 1])
            {
                Rise rise = Shape(last + 1 - (int)lag, last + 1 - (int)lag + (int)(share * lag));
                tried.Add((rise, Merit(rise, Fit(rise, earliest, columnCount))));
            }
        }

        // The inflow's part costs more, so it joins only to climb from the best step, the best ramp and the guess.
        Rise[] starts =
        [
            Shape(guess.Start, guess.KeepsGrowing ? last : guess.Peak),
            .. tried
                .GroupBy(trial => (trial.Rise.Peak == trial.Rise.Start, trial.Rise.KeepsGrowing))
                .Select(kind => kind.MaxBy(trial => trial.Merit).Rise),
        ];
        (Rise best, _) = starts.Select(Climb).MaxBy(climbed => climbed.Merit);
        Projection fit = JointFit(best);
        return (best with { Amount = fit.Amount }, fit.ZSquared);

        Rise Shape(int start, int peak)
        {
            start = Math.Clamp(start, earliest, last);
            peak = Math.Clamp(peak, start, last);
            return peak < last ? new Rise(start, peak, 1)
                : last - start >= LeastGrowingHours ? new Rise(start, last, 1, KeepsGrowing: true)
                : new Rise(start, start, 1);
        }

        Projection JointFit(Rise rise) =>
            Fit(rise, earliest, columnCount)
            + InflowFit(rise.Start, rise.ShareAt, beside.Length == 0 ? cause.InflowShare : 0);

        (Rise Rise, double Merit) Climb(Rise rise)
        {
            double merit = Merit(rise, JointFit(rise));
            for (int step = Math.Max(1, (last - rise.Start) / 6); step > (last - rise.Start) / 200; step /= 2)
            {
                foreach (
                    (int start, int peak) in (ReadOnlySpan<(int, int)>)[(step, 0), (-step, 0), (0, step), (0, -step)]
                )
                {
                    Rise next = Shape(
                        rise.Start + start,
                        rise.Peak == rise.Start ? rise.Start + start
                            : rise.KeepsGrowing ? last
                            : rise.Peak + peak
                    );
                    if (next != rise && Merit(next, JointFit(next)) is double gain && gain > merit)
                    {
                        (rise, merit) = (next, gain);
                    }
                }
            }

            return (rise, merit);
        }

        double Merit(Rise rise, Projection fit) =>
            (guess.Amount * fit.Amount < 0 ? 0 : fit.ZSquared)
            - (
                (
                    rise.KeepsGrowing ? GrowingCost
                    : rise.Peak > rise.Start ? GrownCost
                    : 0
                ) * (1 + (fit.ZSquared / 500))
            );
    }

    /// <summary>Straight after <see cref="FindRise"/>: a few hours near its start that, as a passing pulse, fit better than any lasting step. Null if none do.</summary>
    public HourRange? FindPulse(Rise rise, int longestHours)
    {
        (HourRange? pulse, double best, double step) = (null, 0, 0);
        for (
            int start = Math.Max(_firstHour, rise.Start - 2);
            start <= Math.Min(History.End - 1, rise.Start + 3);
            start++
        )
        {
            Projection fit = default;
            for (int hour = start; hour < History.End; hour++)
            {
                fit += new Projection(
                    _weights[hour - History.First] * _values[hour - History.First],
                    _weights[hour - History.First]
                );
                if (hour - start < longestHours && hour + 1 < History.End && fit.ZSquared > best)
                {
                    (pulse, best) = (new HourRange(start, hour + 1), fit.ZSquared);
                }
            }

            step = Math.Max(step, fit.ZSquared);
        }

        return best > (1.15 * step) + GrownCost ? pulse : null;
    }

    /// <summary>For a cause that is taken off as if it still ran: the likeliest hour of its end, and the log odds of that against no end.</summary>
    public (int End, double LogOdds) FindEnd(Cause cause, int guess)
    {
        int age = History.End - guess,
            earliest = Math.Max(Math.Max(cause.Start + 1, History.First), guess - Math.Min(age, Hours.Week) - 12);
        Project(residuals.Patterns.AsLearned(cause), earliest - History.First, age, []);
        (int End, double LogOdds) best = (guess, double.NegativeInfinity);
        double sum = 0;
        for (int hour = History.End - 1; hour >= earliest; hour--)
        {
            double amount = cause.UnendedAmountAt(hour);
            sum -= _weights[hour - History.First] * amount * (_values[hour - History.First] + (0.5 * amount));
            Projection inflow = InflowFit(hour, cause.UnendedAmountAt, cause.InflowShare);
            double logOdds = sum - inflow.Score - (0.5 * inflow.Information);
            best = logOdds > best.LogOdds ? (hour, logOdds) : best;
        }

        return best;
    }

    private Projection InflowFit(int start, Func<int, double> shapeAt, double inflowShare)
    {
        if (residuals.Inflow is null || Math.Abs(inflowShare) < 0.05)
        {
            return default;
        }

        Span<double> shape = _shape.AsSpan(0, History.End - start);
        for (int step = 0; step < shape.Length; step++)
        {
            shape[step] = shapeAt(start + step);
        }

        return residuals
            .Inflow.Project(start - History.First, shape)
            .ForPatternTimes(inflowShare)
            .ForVarianceTimes(InflowVarianceFactor);
    }

    private void Project(double[] pattern, int firstRow, double durationHours, Cause[] beside)
    {
        NoiseModel noise = residuals.Learned.Noise;
        int modes = noise.ModeCount,
            points = residuals.Patterns.PointCount;
        double[] filters = new double[pattern.Length],
            informations = new double[points],
            inflation = new double[modes],
            weighted = new double[modes],
            scales = new double[modes];
        double[][] directions = [.. Enumerable.Range(0, beside.Length + 1).Select(_ => new double[modes])];
        noise.InflationAt(Math.Max(1, durationHours), inflation);
        for (int point = 0; modes > 0 && point < points; point++)
        {
            for (int mode = 0; mode < modes; mode++)
            {
                scales[mode] = 1 / Math.Sqrt(noise.Variances[(point * modes) + mode] * inflation[mode]);
            }

            // Gram-Schmidt: what remains of the pattern once the growing causes' are taken out of it.
            for (int index = 0; index < directions.Length; index++)
            {
                Dense.Multiply(
                    noise.Rotation,
                    (index < beside.Length ? beside[index].Pattern! : pattern).Row(point, modes),
                    directions[index]
                );
                TensorPrimitives.Multiply(directions[index], scales, directions[index]);
                foreach (double[] earlier in directions.AsSpan(0, index))
                {
                    Dense.AddScaled(
                        directions[index],
                        -Contrast.Blindness
                            * Dense.Dot(directions[index], earlier)
                            / Math.Max(1e-30, Dense.Dot(earlier, earlier)),
                        earlier
                    );
                }
            }

            TensorPrimitives.Multiply(directions[^1], scales, weighted);
            Dense.MultiplyTransposed(noise.Rotation, weighted, filters.Row(point, modes));
            informations[point] = Dense.Dot(filters.Row(point, modes), pattern.Row(point, modes));
        }

        double[][] putBack =
        [
            .. beside
                .Select(residuals.Patterns.CorrectionOf)
                .Select(correction =>
                    informations
                        .Select((_, point) => Dense.Dot(filters.Row(point, modes), correction.Row(point, modes)))
                        .ToArray()
                ),
        ];
        for (int row = firstRow; row < History.Count; row++)
        {
            int point = residuals.Points[row];
            double score = Dense.Dot(filters.Row(point, modes), residuals[row]);
            for (int index = 0; index < beside.Length; index++)
            {
                score += beside[index].Amounts[row] * putBack[index][point];
            }

            _weights[row] = residuals.Weights[row] * informations[point];
            _values[row] = _weights[row] > 0 ? score / informations[point] : 0;
        }
    }

    /// <summary>Running moments from <paramref name="earliestRow"/> of i, of i·v, and of i·c for each known shape. Returns how many shapes.</summary>
    private int Accumulate(int firstRow, int earliestRow, Cause? subject, Cause[] beside)
    {
        Span<double> values = _values.AsSpan(firstRow, History.Count - firstRow),
            weights = _weights.AsSpan(firstRow, values.Length);
        ReadOnlySpan<double[]> columns = contrast.KnownShapes(firstRow, weights, subject, beside);
        foreach (double[] column in columns)
        {
            contrast.RegressOut(values, column, weights);
        }

        for (int series = 0; series < columns.Length + 2; series++)
        {
            if (series == _moments.Count)
            {
                _moments.Add(new double[3 * (History.Capacity + 1)]);
            }

            double[] sums = _moments[series];
            for (int time = 0, row = earliestRow - firstRow; row < values.Length; time++, row++)
            {
                double term =
                    row < 0
                        ? 0
                        : weights[row]
                            * (
                                series == 0 ? 1
                                : series == 1 ? values[row]
                                : columns[series - 2][row]
                            );
                sums[(3 * time) + 3] = sums[3 * time] + term;
                sums[(3 * time) + 4] = sums[(3 * time) + 1] + (term * time);
                sums[(3 * time) + 5] = sums[(3 * time) + 2] + (term * time * time);
            }
        }

        return columns.Length;
    }

    private Projection Fit(Rise rise, int earliest, int columnCount)
    {
        int start = rise.Start - earliest,
            peak = rise.Peak - earliest,
            end = History.End - earliest;
        double origin = start - 1,
            span = peak - origin;
        double whole =
            (
                (
                    Moment(0, 2, start, peak)
                    - (2 * origin * Moment(0, 1, start, peak))
                    + (origin * origin * Moment(0, 0, start, peak))
                ) / (span * span)
            ) + Moment(0, 0, peak, end);
        double information = whole;
        for (int column = 0; column < columnCount; column++)
        {
            information -= Dense.Square(Along(column + 2));
        }

        return information > 1e-6 * whole ? new Projection(Along(1), information) : default;

        double Along(int series) =>
            ((Moment(series, 1, start, peak) - (origin * Moment(series, 0, start, peak))) / span)
            + Moment(series, 0, peak, end);
    }

    private double Moment(int series, int power, int from, int to) =>
        _moments[series][(3 * to) + power] - _moments[series][(3 * from) + power];
}
