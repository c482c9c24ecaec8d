// Forward substitution for several rows at once, one in each lane of a vector:
//
//     y_j = (b_j − Σ_{k<j} L_jk·y_k) / L_jj
//
// A single row's y_j must wait for y_{j−1} and for a sum across the lanes. Here the rows share that wait, and no lanes
// are summed.

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

internal static class RowPanel
{
    public static int RowCount => Vector<double>.Count;

    /// <summary>Replaces the columns in a range of at most <see cref="RowCount"/> rows b by those of y.</summary>
    /// <param name="factor">L, whose rows are as long as those of b.</param>
    /// <param name="firsts">By row of L, a column before which it holds only zeros.</param>
    /// <param name="from">A column before which every b holds only zeros.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveLower(
        ReadOnlySpan<double> factor,
        ReadOnlySpan<int> firsts,
        Span<double> rows,
        int from,
        int to
    )
    {
        int size = firsts.Length;
        Span<Vector<double>> panel = stackalloc Vector<double>[to];
        Span<double> lanes = MemoryMarshal.Cast<Vector<double>, double>(panel);
        for (int lane = 0; lane * size < rows.Length; lane++)
        {
            for (int column = from; column < to; column++)
            {
                lanes[(column * RowCount) + lane] = rows[(lane * size) + column];
            }
        }

        for (int column = from; column < to; column++)
        {
            ReadOnlySpan<double> line = factor.Slice(column * size, column + 1);
            int first = Math.Max(from, firsts[column]);
            panel[column] = (panel[column] - Dot(panel[first..column], line[first..column])) / line[column];
        }

        for (int lane = 0; lane * size < rows.Length; lane++)
        {
            for (int column = from; column < to; column++)
            {
                rows[(lane * size) + column] = lanes[(column * RowCount) + lane];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Dot(ReadOnlySpan<Vector<double>> panel, ReadOnlySpan<double> line)
    {
        Vector<double> first = default;
        Vector<double> second = default;
        Vector<double> third = default;
        Vector<double> fourth = default;
        for (; panel.Length >= 4 && line.Length >= 4; panel = panel[4..], line = line[4..])
        {
            first = Vector.MultiplyAddEstimate(panel[0], new(line[0]), first);
            second = Vector.MultiplyAddEstimate(panel[1], new(line[1]), second);
            third = Vector.MultiplyAddEstimate(panel[2], new(line[2]), third);
            fourth = Vector.MultiplyAddEstimate(panel[3], new(line[3]), fourth);
        }

        Vector<double> sum = first + second + (third + fourth);
        for (int index = 0; index < panel.Length; index++)
        {
            sum = Vector.MultiplyAddEstimate(panel[index], new(line[index]), sum);
        }

        return sum;
    }
}
