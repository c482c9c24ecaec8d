// The products of every pair of rows, G_ij = row_i · row_j. They are summed in double precision, so that G stays
// positive definite however nearly the rows depend on each other.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

internal static class GramMatrix
{
    private const int Block = 4;
    private const int MostShares = 4;

    /// <summary>Row-major, with only the lower triangle filled. The rows have one length.</summary>
    public static double[] Of(float[][] rows)
    {
        double[] gram = new double[rows.Length * rows.Length];
        int shareCount = Math.Min(MostShares, rows.Length);
        Cores.ForEach(shareCount, share => FillColumns(rows, gram, share * Block, shareCount * Block));
        return gram;
    }

    /// <summary>Fills a block of columns at every so many. Its rows stay in the nearest cache while all later rows pass by.</summary>
    private static void FillColumns(float[][] rows, double[] gram, int start, int stride)
    {
        int size = rows.Length;
        int length = rows[0].Length;
        double[] block = new double[Block * length];
        Span<double> products = stackalloc double[Block];
        for (int first = start; first < size; first += stride)
        {
            for (int row = first; row < Math.Min(size, first + Block); row++)
            {
                TensorPrimitives.ConvertChecked<float, double>(rows[row], block.Row(row - first, length));
            }

            for (int row = first; row < size; row++)
            {
                MultiplyBlock(rows[row], block, products);
                products[..Math.Min(Block, row + 1 - first)].CopyTo(gram.AsSpan((row * size) + first));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyBlock(ReadOnlySpan<float> row, double[] block, Span<double> products)
    {
        ReadOnlySpan<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(row);
        ReadOnlySpan<Vector<double>> first = Vectors(block.Row(0, row.Length));
        ReadOnlySpan<Vector<double>> second = Vectors(block.Row(1, row.Length));
        ReadOnlySpan<Vector<double>> third = Vectors(block.Row(2, row.Length));
        ReadOnlySpan<Vector<double>> fourth = Vectors(block.Row(3, row.Length));
        Vector<double> byFirst = default;
        Vector<double> bySecond = default;
        Vector<double> byThird = default;
        Vector<double> byFourth = default;
        for (int index = 0; index < own.Length; index++)
        {
            Vector<double> low = Vector.WidenLower(own[index]);
            Vector<double> high = Vector.WidenUpper(own[index]);
            byFirst += Vector.MultiplyAddEstimate(low, first[2 * index], high * first[(2 * index) + 1]);
            bySecond += Vector.MultiplyAddEstimate(low, second[2 * index], high * second[(2 * index) + 1]);
            byThird += Vector.MultiplyAddEstimate(low, third[2 * index], high * third[(2 * index) + 1]);
            byFourth += Vector.MultiplyAddEstimate(low, fourth[2 * index], high * fourth[(2 * index) + 1]);
        }

        products[0] = Vector.Sum(byFirst);
        products[1] = Vector.Sum(bySecond);
        products[2] = Vector.Sum(byThird);
        products[3] = Vector.Sum(byFourth);
        for (int rest = own.Length * Vector<float>.Count; rest < row.Length; rest++)
        {
            for (int column = 0; column < Block; column++)
            {
                products[column] += row[rest] * block[(column * row.Length) + rest];
            }
        }
    }

    private static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
