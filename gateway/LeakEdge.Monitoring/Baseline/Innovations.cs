// A Kalman filter turns readings into independent innovations e of variance S, with gains k. A supposed effect x(t)
// passes through the same gains to give its own innovations e_x, and generalised least squares follows
// (Willsky and Jones's generalised likelihood ratio):
//
//     score = Σ e_x·e / S          information = Σ e_x·e_xᵀ / S

using System.Numerics;
using System.Runtime.CompilerServices;
using LeakEdge.Numerics;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>One row of a filter's run, for one vector of modes.</summary>
internal struct Innovation
{
    public ModeStates Gain;
    public Vector<double> Error;

    /// <summary>1/S, and zero in a missing hour.</summary>
    public Vector<double> Precision;
}

/// <summary>By mode, the fit of a change in each of the shapes.</summary>
/// <param name="Scores">Mode by shape.</param>
/// <param name="Information">Mode by shape by shape; only the lower triangles are filled.</param>
internal sealed record ShapeFit(double[] Scores, double[] Information);

/// <summary>A run of a filter, from some row on. Each array holds one vector of modes.</summary>
internal sealed class Innovations(ModeSeries series, int firstRow, AlignedArray<Innovation>[] byVector)
{
    private const int Shapes = ModeStates.ShapeCount;

    /// <summary>Fits one known effect.</summary>
    /// <param name="course">Its amount in each row from <paramref name="startRow"/> on.</param>
    /// <param name="effect">Vector by shape, for a unit amount.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Projection Fit(int startRow, ReadOnlySpan<double> course, Vector<double>[] effect)
    {
        Vector<double> score = Vector<double>.Zero;
        Vector<double> information = Vector<double>.Zero;
        for (int vector = 0; vector < byVector.Length; vector++)
        {
            ReadOnlySpan<Innovation> rows = byVector[vector].Span.Slice(startRow - firstRow, course.Length);
            ReadOnlySpan<Vector<double>> byShape = effect.AsSpan(vector * Shapes, Shapes);
            ModeStates state = default;
            for (int step = 0; step < rows.Length; step++)
            {
                ref readonly HourLoads hour = ref series.Loads[startRow + step];
                Vector<double> own = Innovate(ref state, course[step] * EffectAt(byShape, hour), hour, rows[step]);
                score += own * rows[step].Precision * rows[step].Error;
                information += own * rows[step].Precision * own;
            }
        }

        return new Projection(Vector.Sum(score), Vector.Sum(information));
    }

    /// <summary>Fits every shape in every mode, from which the fit of any effect with this course follows.</summary>
    public ShapeFit FitShapes(int startRow, ReadOnlySpan<double> course)
    {
        var fit = new ShapeFit(new double[series.ModeCount * Shapes], new double[series.ModeCount * Shapes * Shapes]);
        Span<Vector<double>> scores = stackalloc Vector<double>[Shapes];
        Span<Vector<double>> information = stackalloc Vector<double>[Shapes * Shapes];
        ReadOnlySpan<HourLoads> hours = series.Loads.AsSpan(startRow, course.Length);
        for (int vector = 0; vector < byVector.Length; vector++)
        {
            scores.Clear();
            information.Clear();
            FitShapes(
                byVector[vector].Span.Slice(startRow - firstRow, course.Length),
                hours,
                course,
                scores,
                information
            );
            Lanes.Unpack(scores, vector, fit.Scores);
            Lanes.Unpack(information, vector, fit.Information);
        }

        return fit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> EffectAt(ReadOnlySpan<Vector<double>> byShape, in HourLoads hour) =>
        byShape[0] + (hour.Shape1 * byShape[1]) + ((hour.Shape2 * byShape[2]) + (hour.Shape3 * byShape[3]));

    /// <summary>Written out for the four shapes, since the hourly scan spends most of its time here.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FitShapes(
        ReadOnlySpan<Innovation> rows,
        ReadOnlySpan<HourLoads> hours,
        ReadOnlySpan<double> course,
        Span<Vector<double>> scores,
        Span<Vector<double>> information
    )
    {
        ModeStates level = default;
        ModeStates first = default;
        ModeStates second = default;
        ModeStates third = default;
        for (int step = 0; step < rows.Length; step++)
        {
            ref readonly HourLoads hour = ref hours[step];
            ref readonly Innovation row = ref rows[step];
            Vector<double> ofLevel = Innovate(ref level, new(course[step]), hour, row);
            Vector<double> ofFirst = Innovate(ref first, new(course[step] * hour.Shape1), hour, row);
            Vector<double> ofSecond = Innovate(ref second, new(course[step] * hour.Shape2), hour, row);
            Vector<double> ofThird = Innovate(ref third, new(course[step] * hour.Shape3), hour, row);

            Vector<double> weighted = ofLevel * row.Precision;
            AddProduct(ref scores[0], weighted, row.Error);
            AddProduct(ref information[0], weighted, ofLevel);

            weighted = ofFirst * row.Precision;
            AddProduct(ref scores[1], weighted, row.Error);
            AddProduct(ref information[Shapes], weighted, ofLevel);
            AddProduct(ref information[Shapes + 1], weighted, ofFirst);

            weighted = ofSecond * row.Precision;
            AddProduct(ref scores[2], weighted, row.Error);
            AddProduct(ref information[2 * Shapes], weighted, ofLevel);
            AddProduct(ref information[(2 * Shapes) + 1], weighted, ofFirst);
            AddProduct(ref information[(2 * Shapes) + 2], weighted, ofSecond);

            weighted = ofThird * row.Precision;
            AddProduct(ref scores[3], weighted, row.Error);
            AddProduct(ref information[3 * Shapes], weighted, ofLevel);
            AddProduct(ref information[(3 * Shapes) + 1], weighted, ofFirst);
            AddProduct(ref information[(3 * Shapes) + 2], weighted, ofSecond);
            AddProduct(ref information[(3 * Shapes) + 3], weighted, ofThird);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddProduct(ref Vector<double> sum, Vector<double> one, Vector<double> other) =>
        sum = Vector.MultiplyAddEstimate(one, other, sum);

    /// <summary>Takes one hour of an effect through the filter's gains, and returns its innovation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Innovate(
        ref ModeStates state,
        Vector<double> value,
        in HourLoads hour,
        in Innovation row
    )
    {
        state.Decay();
        Vector<double> lasting = state[ModeStates.Level];
        Vector<double> passing = state[ModeStates.Daily] + state[ModeStates.Fast];
        AddProduct(ref lasting, new(hour.Shape1), state[1]);
        AddProduct(ref lasting, new(hour.Shape2), state[2]);
        AddProduct(ref lasting, new(hour.Shape3), state[3]);
        AddProduct(ref passing, new(hour.Demand), state[ModeStates.DailyDemand]);
        Vector<double> error = value - lasting - passing;
        state.Add(error, row.Gain);
        return error;
    }
}
