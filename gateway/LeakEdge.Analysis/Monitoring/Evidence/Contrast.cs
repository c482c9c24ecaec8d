// Asks of the residuals: did something of time shape g(t) happen? The level before it, and the time shape of every
// known cause, are first regressed out of g. What remains, g̃, is blind to a stale baseline and to any error in a
// known cause's size or signature. Then, for each operating point and mode,
//
//     energy = Σ w·g̃²      scale = √(energy / (variance·κ))      data = scale · (W·Σ w·g̃·r) / energy
//
// so that data has unit noise, and a change of pattern s adds scale·(W·s) to it. w is the hour's weight.
// A sensor that was missing for much of the time makes a blind direction, which is projected out of both.
//
// Two leaks that grow for weeks have nearly the same time shape, and regressing one out would hide the other. So for a
// long ramp, a cause that is still growing is told apart in space: its pattern is one more blind direction,
// and its learned correction, which may well be the other leak, is put back.

using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <summary>One instance is measured again and again, to spare its buffers.</summary>
internal sealed class Contrast(Residuals residuals)
{
    /// <summary>Just short of 1, so that a pattern which lies wholly in a blind direction is left with more than rounding.</summary>
    public const float Blindness = 0.999f;

    private const double MissingShareThatBlinds = 0.3;
    private const double LeastOwnShare = 0.005;
    private const double LongRampHours = 5 * Hours.Day;

    /// <summary>The share of a growing cause's z² that the error of its signature puts into any one other direction.</summary>
    private const double GrowthErrorShare = 0.002;

    private readonly double[] _shape = new double[History.Capacity];
    private readonly double[] _weighted = new double[History.Capacity];
    private readonly List<double[]> _basis = [];
    private readonly List<int> _points = [];
    private readonly List<double[]>[] _blind =
    [
        .. Enumerable.Range(0, residuals.Patterns.PointCount).Select(_ => new List<double[]>()),
    ];
    private readonly double[] _energies = new double[residuals.Patterns.PointCount];
    private readonly double[] _missingEnergies = new double[residuals.Patterns.PointCount * residuals.ChannelCount];
    private readonly double[] _sums = new double[residuals.Patterns.PointCount * residuals.Patterns.ResponseCount];
    private readonly double[] _scales = new double[residuals.Patterns.PointCount * residuals.Patterns.ResponseCount];
    private readonly double[] _data = new double[residuals.Patterns.PointCount * residuals.Patterns.ResponseCount];
    private Cause[] _beside = [];

    /// <summary>The operating points that the contrast draws on.</summary>
    public List<int> Points => _points;

    /// <summary>The evidence of the inflow alone, for one m³/s more.</summary>
    public Projection Inflow { get; private set; }

    /// <summary>(Σg)² / Σg²: how long the change has lasted, in effect.</summary>
    public double DurationHours { get; private set; }

    public int Start { get; private set; }

    private int Modes => residuals.Patterns.ResponseCount;

    private NoiseModel Noise => residuals.Learned.Noise;

    /// <summary>The first row of the time before a change that it is compared with.</summary>
    public static int FirstReferenceRow(int startRow, int rowCount) =>
        Math.Max(0, startRow - Math.Max(2 * Hours.Week, 2 * (rowCount - startRow)));

    public ReadOnlySpan<double> Scales(int point) => _scales.Row(point, Modes);

    public ReadOnlySpan<double> Data(int point) => _data.Row(point, Modes);

    public List<double[]> BlindDirections(int point) => _blind[point];

    public bool IsBlindTo(Cause cause) => _beside.Contains(cause);

    public double Energy(int point) => _energies[point];

    /// <summary>The change in one response at one point; NaN if its sensor was missing.</summary>
    public double Change(int point, int response) =>
        IsBlind(point, residuals.Patterns.Layout.Responses[response])
            ? double.NaN
            : _sums[(point * Modes) + response] / _energies[point];

    public void Measure(Rise shape) => Measure(shape.Start, shape.ShareAt, null);

    /// <param name="subject">A known cause that is not to be regressed out, being the one in question.</param>
    public void Measure(int start, Func<int, double> shapeAt, Cause? subject)
    {
        History history = residuals.History;
        int startRow = Math.Max(0, start - history.First),
            firstRow = FirstReferenceRow(startRow, history.Count);
        Span<double> shape = _shape.AsSpan(firstRow, history.Count - firstRow),
            after = _shape.AsSpan(startRow, history.Count - startRow);
        shape.Clear();
        double sum = 0;
        for (int step = 0; step < after.Length; step++)
        {
            sum += after[step] = shapeAt(history.First + startRow + step);
        }

        (Start, DurationHours) = (start, Math.Max(1, sum * sum / Math.Max(1e-30, Dense.Dot(after, after))));
        Inflow = residuals.Inflow?.Project(startRow, after) ?? default;
        ReadOnlySpan<double> weights = residuals.Weights.AsSpan(firstRow, shape.Length);
        double whole = WeightedDot(shape, shape, weights);
        _beside = after[0] < 0.1 * after[^1] ? GrowingBeside(DurationHours, subject) : [];
        foreach (double[] column in KnownShapes(firstRow, weights, subject, _beside))
        {
            RegressOut(shape, column, weights);
        }

        // A shape that the known ones all but make up cannot be told from them.
        if (WeightedDot(shape, shape, weights) < LeastOwnShare * whole)
        {
            shape.Clear();
            Inflow = default;
        }

        Gather(firstRow, shape, weights);
        foreach (Cause cause in _beside)
        {
            PutCorrectionBack(cause, firstRow, shape, weights);
        }

        Whiten(1);
        if (_beside.Length > 0 && _points.Count > 0)
        {
            Whiten(1 + (GrowthErrorShare * ShowThrough(firstRow, shape, weights)));
        }
    }

    /// <summary>The causes that a ramp of this duration is told from in space, and not in time.</summary>
    public Cause[] GrowingBeside(double rampHours, Cause? subject) =>
        rampHours <= LongRampHours
            ? []
            :
            [
                .. residuals.Causes.Where(cause =>
                    cause != subject && cause is { IsGrowing: true, IsLeftOut: false, Pattern: not null }
                ),
            ];

    /// <summary>The plain mean of some past rows.</summary>
    public void MeasureStretch(int firstRow, int hours)
    {
        (Start, DurationHours, Inflow) = (residuals.History.First + firstRow, hours, default);
        _beside = [];
        _shape.AsSpan(0, hours).Fill(1);
        Gather(firstRow, _shape.AsSpan(0, hours), residuals.Weights.AsSpan(firstRow, hours));
        Whiten(1);
    }

    /// <summary>A constant and the known causes' time shapes, made orthonormal under the weights. Valid until the next call.</summary>
    public ReadOnlySpan<double[]> KnownShapes(
        int firstRow,
        ReadOnlySpan<double> weights,
        Cause? subject,
        Cause[] spared
    )
    {
        int count = 0;
        for (int index = -1; index < residuals.Causes.Count; index++)
        {
            Cause? cause = index < 0 ? null : residuals.Causes[index];
            if (
                cause is not null
                && (
                    cause == subject
                    || spared.Contains(cause)
                    || cause.IsLeftOut
                    || !VariesSince(cause, residuals.History.First + firstRow)
                )
            )
            {
                continue;
            }

            if (count == _basis.Count)
            {
                _basis.Add(new double[History.Capacity]);
            }

            Span<double> column = _basis[count].AsSpan(0, weights.Length);
            if (cause is null)
            {
                column.Fill(1);
            }
            else
            {
                cause.Amounts.AsSpan(firstRow, weights.Length).CopyTo(column);
            }

            double before = WeightedDot(column, column, weights);
            for (int earlier = 0; earlier < count; earlier++)
            {
                RegressOut(column, _basis[earlier], weights);
            }

            double left = WeightedDot(column, column, weights);
            if (left > 1e-9 * before)
            {
                TensorPrimitives.Multiply(column, 1 / Math.Sqrt(left), column);
                count++;
            }
        }

        return CollectionsMarshal.AsSpan(_basis)[..count];
    }

    public void RegressOut(Span<double> series, double[] unitColumn, ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<double> column = unitColumn.AsSpan(0, series.Length);
        Dense.AddScaled(series, -WeightedDot(series, column, weights), column);
    }

    /// <param name="pattern">Point by mode.</param>
    public Projection Fit(double[] pattern)
    {
        Span<double> scaled = stackalloc double[Modes];
        double score = 0,
            information = 0;
        foreach (int point in _points)
        {
            TensorPrimitives.Multiply(pattern.Row(point, Modes), Scales(point), scaled);
            score += Dense.Dot(scaled, Data(point));
            information += Dense.Dot(scaled, scaled);
            foreach (double[] direction in _blind[point])
            {
                information -= Blindness * Dense.Square(Dense.Dot(scaled, direction));
            }
        }

        return new Projection(score, information);
    }

    /// <summary>χ² of what so much of the pattern leaves unexplained, with each mode summed over the points; and its degrees of freedom.</summary>
    public (double ChiSquared, int Freedom) Misfit(double[] pattern, double amount)
    {
        Span<double> scaled = stackalloc double[Modes],
            sums = stackalloc double[Modes],
            norms = stackalloc double[Modes];
        int blind = Modes;
        foreach (int point in _points)
        {
            Scale(point, pattern, scaled);
            blind = Math.Min(blind, _blind[point].Count);
            for (int mode = 0; mode < Modes; mode++)
            {
                sums[mode] += Scales(point)[mode] * (Data(point)[mode] - (amount * scaled[mode]));
                norms[mode] += Dense.Square(Scales(point)[mode]);
            }
        }

        double chiSquared = 0;
        for (int mode = 0; mode < Modes; mode++)
        {
            chiSquared += norms[mode] > 0 ? Dense.Square(sums[mode]) / norms[mode] : 0;
        }

        return (chiSquared, Math.Max(0, Modes - blind - 1));
    }

    private static bool VariesSince(Cause cause, int hour) =>
        !(cause.End <= hour)
        && (cause.End is not null || cause.Rises.Exists(rise => rise.KeepsGrowing || rise.Peak > hour));

    private static void ProjectOut(Span<double> vector, List<double[]> directions)
    {
        foreach (double[] direction in directions)
        {
            Dense.AddScaled(vector, -Dense.Dot(vector, direction), direction);
        }
    }

    private bool IsBlind(int point, int channel) =>
        _missingEnergies[(point * residuals.ChannelCount) + channel] > MissingShareThatBlinds * _energies[point];

    private double WeightedDot(ReadOnlySpan<double> one, ReadOnlySpan<double> other, ReadOnlySpan<double> weights)
    {
        Span<double> weighted = _weighted.AsSpan(0, one.Length);
        TensorPrimitives.Multiply(one, weights, weighted);
        return Dense.Dot(weighted, other);
    }

    private void Scale(int point, double[] pattern, Span<double> scaled)
    {
        TensorPrimitives.Multiply(pattern.Row(point, Modes), Scales(point), scaled);
        ProjectOut(scaled, _blind[point]);
    }

    private void Gather(int firstRow, ReadOnlySpan<double> shape, ReadOnlySpan<double> weights)
    {
        Array.Clear(_energies);
        Array.Clear(_missingEnergies);
        Array.Clear(_sums);
        for (int step = 0; step < shape.Length; step++)
        {
            if (weights[step] == 0)
            {
                continue;
            }

            int row = firstRow + step,
                point = residuals.Points[row];
            double share = weights[step] * shape[step],
                energy = share * shape[step];
            _energies[point] += energy;
            Dense.AddScaled(_sums.Row(point, Modes), share, residuals[row]);
            foreach (int channel in residuals.Missing[row])
            {
                _missingEnergies[(point * residuals.ChannelCount) + channel] += energy;
            }
        }
    }

    private void PutCorrectionBack(Cause cause, int firstRow, ReadOnlySpan<double> shape, ReadOnlySpan<double> weights)
    {
        double[] amounts = new double[_energies.Length],
            correction = residuals.Patterns.CorrectionOf(cause);
        for (int step = 0; step < shape.Length; step++)
        {
            amounts[residuals.Points[firstRow + step]] += weights[step] * shape[step] * cause.Amounts[firstRow + step];
        }

        for (int point = 0; point < amounts.Length; point++)
        {
            Dense.AddScaled(_sums.Row(point, Modes), amounts[point], correction.Row(point, Modes));
        }
    }

    /// <summary>z² of the growing causes' effects in this contrast, had they not been taken off.</summary>
    private double ShowThrough(int firstRow, ReadOnlySpan<double> shape, ReadOnlySpan<double> weights)
    {
        double sum = 0;
        foreach (Cause cause in _beside)
        {
            double amount = WeightedDot(shape, cause.Amounts.AsSpan(firstRow, shape.Length), weights) / _energies.Sum();
            sum += _points.Sum(point =>
                Scaled(point, cause.Pattern!.Row(point, Modes)).Sum(value => Dense.Square(amount * value))
            );
        }

        return sum;
    }

    private double[] Scaled(int point, ReadOnlySpan<double> responses)
    {
        double[] scaled = new double[Modes];
        Dense.Multiply(Noise.Rotation, responses, scaled);
        TensorPrimitives.Multiply(scaled, Scales(point), scaled);
        return scaled;
    }

    private void Whiten(double varianceFactor)
    {
        Span<double> inflation = stackalloc double[Modes];
        Noise.InflationAt(DurationHours, inflation);
        _points.Clear();
        for (int point = 0; point < _energies.Length; point++)
        {
            if (_energies[point] < 1e-12 || Modes == 0)
            {
                continue;
            }

            _points.Add(point);
            Span<double> scales = _scales.Row(point, Modes),
                data = _data.Row(point, Modes);
            Dense.Multiply(Noise.Rotation, _sums.Row(point, Modes), data);
            for (int mode = 0; mode < Modes; mode++)
            {
                scales[mode] = Math.Sqrt(
                    _energies[point] / (Noise.Variances[(point * Modes) + mode] * inflation[mode] * varianceFactor)
                );
                data[mode] *= scales[mode] / _energies[point];
            }

            _blind[point].Clear();
            for (int channel = 0; channel < residuals.ChannelCount; channel++)
            {
                if (IsBlind(point, channel))
                {
                    AddBlindDirection(point, residuals.Patterns.OfChannel(point, channel));
                }
            }

            foreach (Cause cause in _beside)
            {
                AddBlindDirection(point, cause.Pattern!.Row(point, Modes));
            }

            ProjectOut(data, _blind[point]);
        }
    }

    private void AddBlindDirection(int point, ReadOnlySpan<double> responses)
    {
        double[] direction = Scaled(point, responses);
        double before = Dense.Dot(direction, direction);
        ProjectOut(direction, _blind[point]);
        double left = Dense.Dot(direction, direction);
        if (left > 1e-9 * before)
        {
            TensorPrimitives.Multiply(direction, 1 / Math.Sqrt(left), direction);
            _blind[point].Add(direction);
        }
    }
}
