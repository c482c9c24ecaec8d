// The residual, weight and operating point of every hour in the history, and the inflow's filter over the same hours.
//
//     weight = (1, or less if a pump switched) / (1 + 24·leverage)
//
// The baseline's error in an unfamiliar state lasts as long as that state does, hence the factor of a day.

using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class Residuals
{
    // The share of a known cause's effect that taking it off gets wrong.
    private const double UncorrectedError = 0.5;
    private const double CorrectedError = 0.15;
    private const double EdgeError = 2;

    private readonly MonitorState _state;
    private readonly ChannelReader _reader;
    private readonly LocalClock _clock;
    private readonly int[] _usedChannels;
    private readonly double[] _values;
    private readonly double[] _pointWeights;
    private readonly double[] _coarseFeatures;
    private readonly double[] _inflows = new double[History.Capacity];
    private readonly double[] _doubts = new double[History.Capacity];
    private readonly double[] _quietWeights = new double[History.Capacity];
    private readonly double[] _clutters = new double[History.Capacity];
    private readonly double[] _channels;
    private readonly int _coarseCount;
    private HourResidual _hour = null!;
    private int _staleRow = int.MaxValue;

    public Residuals(SitePack pack, History history, MonitorState state, LocalClock clock, Patterns patterns)
    {
        (History, _state, _clock, Patterns, _reader) = (
            history,
            state,
            clock,
            patterns,
            new ChannelReader(pack, history, state)
        );
        _usedChannels = [.. patterns.Layout.Inputs.Union(patterns.Layout.Responses)];
        _coarseCount = Learned.Baseline.Features.CoarseCount;
        _channels = new double[pack.Plan.ChannelCount()];
        _values = new double[History.Capacity * patterns.ResponseCount];
        _pointWeights = new double[History.Capacity * patterns.PointCount];
        _coarseFeatures = new double[History.Capacity * _coarseCount];
        Inflow = Learned.Inflow is null ? null : new InflowFilter(History.Capacity);
        Recompute(history.First);
    }

    public History History { get; }

    public Patterns Patterns { get; }

    public InflowFilter? Inflow { get; }

    public Learned Learned => _state.Learned!;

    public List<Cause> Causes => _state.Causes;

    public int ChannelCount => _channels.Length;

    /// <summary>By row; zero for an hour that says nothing.</summary>
    public double[] Weights { get; } = new double[History.Capacity];

    public int[] Points { get; } = new int[History.Capacity];

    /// <summary>By row, the channels that were filled in.</summary>
    public int[][] Missing { get; } = new int[History.Capacity][];

    public Span<double> this[int row] => _values.Row(row, Patterns.ResponseCount);

    /// <summary>The variance of the error made in taking one hour's change in a cause off the inflow.</summary>
    public static double InflowDoubt(Cause cause, double change, int hour, double meanInflowM3s)
    {
        if (change == 0 || cause.IsLeftOut)
        {
            return 0;
        }

        // A ramp's error is in its slope, so it adds up over days.
        bool isAbrupt = hour == cause.End || cause.Rises.Exists(rise => rise.Start == hour && rise.Peak == hour);
        double flow = cause.Kind is CauseKind.Unexplained or CauseKind.HeadChange
            ? 0.2 * meanInflowM3s
            : change * cause.InflowShare;
        return Dense.Square(0.25 * flow)
            * (isAbrupt || cause.Kind is CauseKind.Unexplained or CauseKind.HeadChange ? 1 : 100);
    }

    /// <summary>Works everything out afresh from this hour on.</summary>
    public void Recompute(int fromHour)
    {
        int firstRow = Math.Clamp(Math.Min(fromHour - History.First, _staleRow), 0, History.Count);
        _staleRow = int.MaxValue;
        if (firstRow == 0)
        {
            _hour = new HourResidual(Patterns, Learned.Baseline, _clock);
        }

        for (int row = firstRow; row < History.Count; row++)
        {
            Weights[row] = _quietWeights[row] = Evaluate(History.First + row, _channels, out Missing[row]);
            _clutters[row] = 0;
            (_inflows[row], _doubts[row], Points[row]) = (
                Patterns.Layout.Inputs.AsSpan().ContainsAny(Missing[row])
                    ? MeteredInflow(History.First + row)
                    : Patterns.Layout.Inflow(_channels),
                0,
                _hour.Point
            );
            _hour.Residual.CopyTo(this[row]);
            _hour.PointWeights.CopyTo(_pointWeights.Row(row, Patterns.PointCount));
            _hour.Features.AsSpan(0, _coarseCount).CopyTo(_coarseFeatures.Row(row, _coarseCount));
        }

        foreach (Cause cause in Causes)
        {
            AddToInflow(cause, firstRow, -1);
        }

        RunInflowFilter(firstRow);
    }

    /// <summary>Clears the rounding left by <see cref="PutBack"/> and <see cref="TakeOff"/>, so that a restored monitor has the very same numbers.</summary>
    public void Settle()
    {
        if (_staleRow != int.MaxValue)
        {
            Recompute(History.End);
        }
    }

    /// <summary>Returns a cause's effect to the residuals, so that it can be looked at anew.</summary>
    public void PutBack(Cause cause) => Add(cause, 1);

    public void TakeOff(Cause cause) => Add(cause, -1);

    /// <summary>Reads an hour, fills its gaps, and returns its weight.</summary>
    public double Evaluate(int hour, Span<double> channels, out int[] missing)
    {
        _reader.Read(hour, channels);
        missing = [];
        foreach (int channel in _usedChannels)
        {
            if (double.IsNaN(channels[channel]))
            {
                missing = [.. missing, channel];
            }
        }

        if (missing.Length >= Patterns.ResponseCount && missing.Length > 0)
        {
            return 0;
        }

        _hour.Complete(hour, channels, missing, Causes, Learned.Noise);
        return (_hour.IsSwitching ? Learned.Noise.SwitchingWeight : 1)
            / (1 + (Hours.Day * Math.Max(0, Learned.Baseline.Leverage(_hour.Features) - 0.02)));
    }

    /// <summary>The inflow in the last hour, known causes included, and what the usual profile expected of it.</summary>
    public (double Measured, double Expected) LastInflow() =>
        (
            Patterns.Layout.InflowIsMetered ? MeteredInflow(History.End - 1) : double.NaN,
            Inflow?.ExpectedM3s(History.Count - 1) ?? double.NaN
        );

    private double MeteredInflow(int hour)
    {
        _reader.Read(hour, _channels);
        return Patterns.Layout.Inflow(_channels);
    }

    private void Add(Cause cause, int sign)
    {
        int firstRow = Math.Clamp(cause.Start - 1 - History.First, 0, History.Count);
        if (sign < 0)
        {
            cause.Amounts.AsSpan(0, firstRow).Clear();
        }

        AddToInflow(cause, firstRow, sign);
        for (int row = firstRow; row < History.Count; row++)
        {
            HourResidual.AddEffect(
                this[row],
                cause,
                sign * cause.Amounts[row],
                _pointWeights.Row(row, Patterns.PointCount),
                _coarseFeatures.Row(row, _coarseCount)
            );
        }

        RunInflowFilter(firstRow);
        _staleRow = Math.Min(_staleRow, firstRow);
    }

    private void AddToInflow(Cause cause, int firstRow, int sign)
    {
        double before = cause.AmountAt(History.First + firstRow - 1),
            mean = Learned.Inflow?.MeanM3s ?? 0;
        double[] loudness = cause.Loudness ??= [
            .. Enumerable
                .Range(0, Patterns.PointCount)
                .Select(point =>
                    cause.Pattern is null
                        ? 0
                        : Learned.Noise.Surprise(point, cause.Pattern.Row(point, Patterns.ResponseCount))
                ),
        ];
        double error =
            cause.IsLeftOut ? 0
            : cause.Correction is null ? UncorrectedError
            : CorrectedError;
        for (int row = firstRow; row < History.Count; row++)
        {
            double amount = cause.Amounts[row] = cause.AmountAt(History.First + row);
            _inflows[row] += cause.IsLeftOut ? 0 : sign * amount * cause.InflowShare;
            _doubts[row] = Math.Max(
                0,
                _doubts[row] - (sign * InflowDoubt(cause, amount - before, History.First + row, mean))
            );
            before = amount;
            double wrong =
                cause.IsOnEdgeAt(History.First + row) && error > 0
                    ? EdgeError * cause.UnendedAmountAt(History.First + row + 3)
                    : error * amount;
            _clutters[row] = Math.Max(0, _clutters[row] - (sign * Dense.Square(wrong) * loudness[Points[row]]));
            Weights[row] = _quietWeights[row] / (1 + _clutters[row]);
        }
    }

    private void RunInflowFilter(int firstRow)
    {
        for (int row = firstRow; Inflow is not null && row < History.Count; row++)
        {
            Inflow.Update(Learned.Inflow!, row, _clock.HourOfWeek(History.First + row), _inflows[row], _doubts[row]);
        }
    }
}
