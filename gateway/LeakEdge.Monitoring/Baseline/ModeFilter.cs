// The Kalman filter of ModeStates, with h an hour's loads:
//
//     x ← T·x      P ← T·P·Tᵀ + Q      S = hᵀP·h + R      e = y − hᵀx      x ← x + P·h·e / S      P ← P − P·h·hᵀP / S
//
// When a known cause's amount a changes, Q grows by |Δ(a²)| times the variance of its effect. A missing response takes
// the value that makes χ² = Σ e²/S least. An hour whose χ² is beyond the limit L has R raised until it counts about as
// one at the limit would (Huber's weight), so that a spike cannot pass for a leak or bend the states.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>Runs over a series, and keeps what is needed to run again from any row.</summary>
internal sealed class ModeFilter
{
    /// <summary>Before the first hour, the lasting states are this many times less known than one hour's noise.</summary>
    private const double FirstVariance = 100;

    private const int CheckpointRows = Hours.Day;

    /// <summary>The last hours are filtered again as each new one comes.</summary>
    private const int RecentRows = 4;

    /// <summary>The limit L lies this many standard deviations of χ² above its mean.</summary>
    private const double OutlierSigmas = 4;

    /// <summary>With more responses missing, their normal matrix is too large for the stack.</summary>
    private const int MostMissingOnStack = 32;

    private readonly ModeSeries _series;
    private readonly AlignedArray<Innovation>[] _run;
    private readonly AlignedArray<Estimate> _estimates;
    private readonly Vector<double>[] _completed;
    private readonly Vector<double>[] _whites;
    private readonly Estimate[]?[] _checkpoints;
    private readonly (int Row, Estimate[] Before)[] _recent;
    private AlignedArray<Innovation>[]? _rerun;
    private Vector<double>[] _variances = [];
    private EffectUncertainty[] _uncertainties = [];
    private int _rowCount;

    /// <param name="spare">A filter of as many rows that is no longer needed, whose large arrays may be taken over.</param>
    public ModeFilter(ModeSeries series, ModeFilter? spare = null)
    {
        _series = series;
        int capacity = series.Loads.Length;
        _run = NewRun(spare?._run ?? []);
        _rerun = spare?._rerun is { } rerun ? NewRun(rerun) : null;
        _estimates = new AlignedArray<Estimate>(series.VectorCount);
        _completed = new Vector<double>[capacity * series.VectorCount];
        _whites = new Vector<double>[_completed.Length];
        _checkpoints = new Estimate[(capacity / CheckpointRows) + 1][];
        _recent = [.. Enumerable.Range(0, RecentRows).Select(_ => (-1, new Estimate[series.VectorCount]))];
        OutlierWeights = new double[capacity];
        Innovations = new Innovations(series, 0, _run);
    }

    public ModeSeries Series => _series;

    public Innovations Innovations { get; }

    /// <summary>By row: 1 for an ordinary hour, and less for an outlier.</summary>
    public double[] OutlierWeights { get; }

    public ReadOnlySpan<Innovation> RunOf(int vector) => _run[vector].Span[.._rowCount];

    /// <summary>Filters the rows from <paramref name="fromRow"/> on, which must be 0 if the variances are new.</summary>
    /// <param name="variances">Vector by source of noise.</param>
    public void Run(
        Vector<double>[] variances,
        IReadOnlyList<EffectUncertainty> uncertainties,
        int fromRow,
        int rowCount
    )
    {
        _variances = variances;
        _uncertainties = [.. uncertainties];
        _rowCount = rowCount;
        Span<Estimate> estimates = _estimates.Span;
        int first = Rewind(fromRow, estimates);
        for (int slot = 0; slot < RecentRows; slot++)
        {
            _recent[slot].Row = _recent[slot].Row > first ? -1 : _recent[slot].Row;
        }

        for (int row = first; row < rowCount; row++)
        {
            Remember(row, estimates);
            Filter(row, estimates);
        }
    }

    /// <summary>The run as it would be if some causes were unknown. It holds until the next call.</summary>
    /// <param name="unknown">Those causes' uncertainties.</param>
    /// <param name="effect">Vector by shape: the effect of a unit amount, which is put back.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Innovations RunWithout(IReadOnlyList<EffectUncertainty> unknown, Vector<double>[] effect, int fromRow)
    {
        Span<Estimate> estimates = _estimates.Span;
        int first = Rewind(fromRow, estimates);
        EffectUncertainty[] others =
        [
            .. _uncertainties.Where(uncertainty => !unknown.Any(other => ReferenceEquals(other, uncertainty))),
        ];
        _rerun ??= NewRun([]);
        for (int row = first; row < _rowCount; row++)
        {
            ref readonly HourLoads hour = ref _series.Loads[row];
            ModeStates loads = ModeStates.LoadsOf(hour);
            double amount = 0;
            for (int index = 0; index < unknown.Count; index++)
            {
                amount += unknown[index].Amounts[row];
            }

            Predict(row, estimates, others);
            for (int vector = 0; vector < estimates.Length; vector++)
            {
                ref Innovation innovation = ref _rerun[vector][row - first];
                int cell = (row * estimates.Length) + vector;
                if (hour.Weight == 0)
                {
                    innovation = default;
                    continue;
                }

                Vector<double> putBack =
                    amount * Innovations.EffectAt(effect.AsSpan(vector * ModeStates.ShapeCount), hour);
                estimates[vector].Covariance.Multiply(loads, ref innovation.Gain);
                innovation.Error = _completed[cell] + putBack - estimates[vector].Mean.Dot(loads);
                Update(ref estimates[vector], ref innovation, innovation.Gain.Dot(loads) + _whites[cell]);
            }
        }

        return new Innovations(_series, first, _rerun);
    }

    /// <param name="innovation">With P·h in place of its gain.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Update(ref Estimate estimate, ref Innovation innovation, Vector<double> variance)
    {
        innovation.Precision = Vector<double>.One / variance;
        estimate.Covariance.AddOuterProduct(-innovation.Precision, innovation.Gain, innovation.Gain);
        innovation.Gain.Scale(innovation.Precision);
        estimate.Mean.Add(innovation.Error, innovation.Gain);
    }

    private AlignedArray<Innovation>[] NewRun(AlignedArray<Innovation>[] spare)
    {
        IEnumerable<int> vectors = Enumerable.Range(0, _series.VectorCount);
        return [.. vectors.Select(vector => spare.ElementAtOrDefault(vector) ?? new(_series.Loads.Length))];
    }

    /// <summary>Sets the estimates as they were before a row, or before the nearest earlier one that was kept. Returns that row.</summary>
    private int Rewind(int row, Span<Estimate> estimates)
    {
        if (row > 0 && _recent[row % RecentRows] is var recent && recent.Row == row)
        {
            recent.Before.CopyTo(estimates);
            return row;
        }

        int checkpoint = row / CheckpointRows;
        if (checkpoint > 0)
        {
            _checkpoints[checkpoint]!.CopyTo(estimates);
            return checkpoint * CheckpointRows;
        }

        estimates.Clear();
        foreach (ref Estimate estimate in estimates)
        {
            for (int state = 0; state < ModeStates.Count; state++)
            {
                estimate.Covariance.VarianceOf(state) = new(state < ModeStates.ShapeCount ? FirstVariance : 1);
            }
        }

        return 0;
    }

    private void Remember(int row, ReadOnlySpan<Estimate> estimates)
    {
        if (row % CheckpointRows == 0)
        {
            estimates.CopyTo(_checkpoints[row / CheckpointRows] ??= new Estimate[estimates.Length]);
        }

        if (row >= _rowCount - RecentRows)
        {
            _recent[row % RecentRows].Row = row;
            estimates.CopyTo(_recent[row % RecentRows].Before);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Predict(int row, Span<Estimate> estimates, EffectUncertainty[] uncertainties)
    {
        DayPlace place = NoiseSources.PartsAt(_series.Loads[row].HourOfDay);
        for (int vector = 0; vector < estimates.Length; vector++)
        {
            ReadOnlySpan<Vector<double>> variances = _variances.AsSpan(vector * NoiseSources.Count, NoiseSources.Count);
            ref ModeCovariance covariance = ref estimates[vector].Covariance;
            estimates[vector].Mean.Decay();
            covariance.Decay();
            covariance.VarianceOf(ModeStates.Level) += variances[NoiseSources.LevelWalk];
            covariance.VarianceOf(ModeStates.FirstShape) += variances[NoiseSources.ShapeWalk];
            covariance.VarianceOf(ModeStates.Daily) += variances[NoiseSources.Daily];
            covariance.VarianceOf(ModeStates.DailyDemand) += variances[NoiseSources.DailyDemand];
            covariance.VarianceOf(ModeStates.Fast) += place.Between(variances[NoiseSources.Fast..]);
        }

        for (int index = 0; row > 0 && index < uncertainties.Length; index++)
        {
            EffectUncertainty uncertainty = uncertainties[index];
            double change = Math.Abs(
                Dense.Square(uncertainty.Amounts[row]) - Dense.Square(uncertainty.Amounts[row - 1])
            );
            for (int vector = 0; change > 0 && vector < estimates.Length; vector++)
            {
                ReadOnlySpan<Vector<double>> byShape = uncertainty.StateVariances.AsSpan(
                    vector * ModeStates.ShapeCount
                );
                ref ModeCovariance covariance = ref estimates[vector].Covariance;
                for (int shape = 0; shape < ModeStates.ShapeCount; shape++)
                {
                    covariance.VarianceOf(shape) += change * byShape[shape];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(int row, Span<Estimate> estimates)
    {
        ref readonly HourLoads hour = ref _series.Loads[row];
        int vectors = estimates.Length;
        Predict(row, estimates, _uncertainties);
        OutlierWeights[row] = 1;
        if (hour.Weight == 0)
        {
            foreach (AlignedArray<Innovation> run in _run)
            {
                run[row] = default;
            }

            return;
        }

        ModeStates loads = ModeStates.LoadsOf(hour);
        ReadOnlySpan<Vector<double>> values = _series[row];
        Span<Vector<double>> whites = _whites.AsSpan(row * vectors, vectors);
        Span<Vector<double>> errors = stackalloc Vector<double>[vectors];
        Span<Vector<double>> variances = stackalloc Vector<double>[vectors];
        FillWhites(row, whites);
        for (int vector = 0; vector < vectors; vector++)
        {
            ref ModeStates gain = ref _run[vector][row].Gain;
            estimates[vector].Covariance.Multiply(loads, ref gain);
            variances[vector] = gain.Dot(loads) + whites[vector];
            errors[vector] = values[vector] - estimates[vector].Mean.Dot(loads);
        }

        int[] missing = _series.Missing[row] ?? [];
        FillMissing(missing, Lanes.Of(errors)[.._series.ModeCount], Lanes.Of(variances)[.._series.ModeCount]);
        double weight = OutlierWeights[row] = OutlierWeight(errors, variances, _series.ModeCount - missing.Length);
        for (int vector = 0; vector < vectors; vector++)
        {
            whites[vector] += ((1 / weight) - 1) * variances[vector];
            _completed[(row * vectors) + vector] = errors[vector] + estimates[vector].Mean.Dot(loads);
            ref Innovation innovation = ref _run[vector][row];
            innovation.Error = errors[vector];
            Update(ref estimates[vector], ref innovation, variances[vector] / weight);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillWhites(int row, Span<Vector<double>> whites)
    {
        ref readonly HourLoads hour = ref _series.Loads[row];
        DayPlace place = NoiseSources.PartsAt(hour.HourOfDay);
        for (int vector = 0; vector < whites.Length; vector++)
        {
            ReadOnlySpan<Vector<double>> variances = _variances.AsSpan(vector * NoiseSources.Count, NoiseSources.Count);
            whites[vector] = NoiseSources.WhiteAt(variances, place, hour) / hour.Weight;
        }

        foreach (EffectUncertainty uncertainty in _uncertainties)
        {
            double square = Dense.Square(uncertainty.Amounts[row]);
            Vector<double>[] ofUnitAmount = uncertainty.WhiteVariances;
            for (int vector = 0; square > 0 && vector < whites.Length; vector++)
            {
                whites[vector] += square * ofUnitAmount[vector];
            }
        }
    }

    private void FillMissing(int[] missing, Span<double> errors, ReadOnlySpan<double> variances)
    {
        int count = missing.Length;
        if (count == 0)
        {
            return;
        }

        Span<double> normal =
            count <= MostMissingOnStack ? stackalloc double[count * count] : new double[count * count];
        Span<double> values = stackalloc double[count];
        Span<double> weighted = stackalloc double[errors.Length];
        for (int one = 0; one < count; one++)
        {
            TensorPrimitives.Divide(_series.Directions.Row(missing[one], errors.Length), variances, weighted);
            values[one] = -Dense.Dot(weighted, errors);
            for (int other = 0; other <= one; other++)
            {
                normal[(one * count) + other] = Dense.Dot(
                    weighted,
                    _series.Directions.Row(missing[other], errors.Length)
                );
            }
        }

        Dense.Cholesky(normal, count);
        Dense.Solve(normal, values);
        for (int one = 0; one < count; one++)
        {
            Dense.AddScaled(errors, values[one], _series.Directions.Row(missing[one], errors.Length));
        }
    }

    private static double OutlierWeight(
        ReadOnlySpan<Vector<double>> errors,
        ReadOnlySpan<Vector<double>> variances,
        int freedom
    )
    {
        Vector<double> squares = Vector<double>.Zero;
        for (int vector = 0; vector < errors.Length; vector++)
        {
            squares += errors[vector] * errors[vector] / variances[vector];
        }

        double limit = freedom + (OutlierSigmas * Math.Sqrt(2.0 * freedom));
        return Math.Min(1, limit / Math.Max(1e-9, Vector.Sum(squares)));
    }

    private struct Estimate
    {
        public ModeStates Mean;
        public ModeCovariance Covariance;
    }
}
