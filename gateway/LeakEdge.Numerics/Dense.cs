// Small dense algebra on spans, for the hourly path, which must not allocate matrices.
//
//     Cholesky:  A = L·Lᵀ, with L stored over the lower triangle of the row-major A
//     Solve:     L·y = b, then Lᵀ·x = y

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

internal static class Dense
{
    /// <summary>Up to this length, TensorPrimitives' checks and alignment cost more than its loops.</summary>
    private const int LongestShort = 64;

    /// <summary>A pivot below this share of its diagonal is rounding error.</summary>
    private const double LeastPivotShare = 1e-13;

    /// <summary>A term that is smaller by this much in its logarithm adds nothing to a sum.</summary>
    private const double NegligibleLogGap = 20;

    public static Span<double> Row(this double[] matrix, int row, int width) => matrix.AsSpan(row * width, width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> one, ReadOnlySpan<double> other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Length, one.Length);
        ReadOnlySpan<Vector<double>> ones = MemoryMarshal.Cast<double, Vector<double>>(one);
        ReadOnlySpan<Vector<double>> others = MemoryMarshal.Cast<double, Vector<double>>(other)[..ones.Length];

        // Each addition must wait for the one before it, so four sums run side by side.
        Vector<double> first = default;
        Vector<double> second = default;
        Vector<double> third = default;
        Vector<double> fourth = default;
        int index = 0;
        for (; index + 3 < ones.Length; index += 4)
        {
            first = Vector.MultiplyAddEstimate(ones[index], others[index], first);
            second = Vector.MultiplyAddEstimate(ones[index + 1], others[index + 1], second);
            third = Vector.MultiplyAddEstimate(ones[index + 2], others[index + 2], third);
            fourth = Vector.MultiplyAddEstimate(ones[index + 3], others[index + 3], fourth);
        }

        for (; index < ones.Length; index++)
        {
            first = Vector.MultiplyAddEstimate(ones[index], others[index], first);
        }

        double sum = Vector.Sum(first + second + (third + fourth));
        for (int rest = ones.Length * Vector<double>.Count; rest < one.Length; rest++)
        {
            sum += one[rest] * other[rest];
        }

        return sum;
    }

    /// <summary>sum += factor · term</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> term)
    {
        if (sum.Length > LongestShort || sum.Length != term.Length)
        {
            TensorPrimitives.MultiplyAdd(term, factor, sum, sum);
            return;
        }

        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        ReadOnlySpan<Vector<double>> terms = MemoryMarshal.Cast<double, Vector<double>>(term)[..sums.Length];
        for (int index = 0; index < sums.Length; index++)
        {
            sums[index] += terms[index] * factor;
        }

        for (int index = sums.Length * Vector<double>.Count; index < sum.Length; index++)
        {
            sum[index] += term[index] * factor;
        }
    }

    /// <summary>sum += weight · vector · vectorᵀ</summary>
    public static void AddOuterProduct(double[] sum, double weight, ReadOnlySpan<double> vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            if (vector[row] != 0)
            {
                AddScaled(sum.Row(row, vector.Length), weight * vector[row], vector);
            }
        }
    }

    public static double[] Transpose(ReadOnlySpan<double> matrix, int rowCount)
    {
        double[] transposed = new double[matrix.Length];
        for (int row = 0, cell = 0; row < rowCount; row++)
        {
            for (int target = row; target < transposed.Length; target += rowCount)
            {
                transposed[target] = matrix[cell++];
            }
        }

        return transposed;
    }

    /// <summary>product = matrix · vector</summary>
    public static void Multiply(ReadOnlySpan<double> matrix, ReadOnlySpan<double> vector, Span<double> product)
    {
        for (int row = 0; row < product.Length; row++)
        {
            product[row] = Dot(matrix.Slice(row * vector.Length, vector.Length), vector);
        }
    }

    /// <summary>product = matrixᵀ · vector</summary>
    public static void MultiplyTransposed(
        ReadOnlySpan<double> matrix,
        ReadOnlySpan<double> vector,
        Span<double> product
    )
    {
        Span<int> rows = stackalloc int[vector.Length];
        Span<double> factors = stackalloc double[vector.Length];
        int count = 0;
        for (int row = 0; row < vector.Length; row++)
        {
            rows[count] = row;
            factors[count] = vector[row];
            count += vector[row] == 0 ? 0 : 1;
        }

        CombineRows(matrix, rows[..count], factors[..count], product);
    }

    /// <summary>sum = Σ factor · row, over some rows of a matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CombineRows(
        ReadOnlySpan<double> matrix,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<double> factors,
        Span<double> sum
    )
    {
        int lanes = Vector<double>.Count;
        if (sum.Length < 2 * lanes)
        {
            sum.Clear();
            for (int term = 0; term < rows.Length; term++)
            {
                AddScaled(sum, factors[term], matrix.Slice(rows[term] * sum.Length, sum.Length));
            }

            return;
        }

        // Two vectors of the sum stay in registers while the rows pass. The last two may overlap those before them.
        for (int next = 0; next < sum.Length; next += 2 * lanes)
        {
            int first = Math.Min(next, sum.Length - (2 * lanes));
            Vector<double> low = default;
            Vector<double> high = default;
            for (int term = 0; term < rows.Length; term++)
            {
                ReadOnlySpan<double> cells = matrix.Slice((rows[term] * sum.Length) + first, 2 * Vector<double>.Count);
                var factor = new Vector<double>(factors[term]);
                low = Vector.MultiplyAddEstimate(factor, new Vector<double>(cells), low);
                high = Vector.MultiplyAddEstimate(factor, new Vector<double>(cells[Vector<double>.Count..]), high);
            }

            low.CopyTo(sum[first..]);
            high.CopyTo(sum[(first + lanes)..]);
        }
    }

    /// <summary>
    /// Factors in place, and skips each row's leading zeros (the skyline method). An unknown that the others already
    /// determine gets an infinite pivot, and so solves to zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Cholesky(Span<double> matrix, int size)
    {
        Span<int> firsts = stackalloc int[size];
        for (int top = 0; top < size; top += RowPanel.RowCount)
        {
            int end = Math.Min(size, top + RowPanel.RowCount);
            int firstOfAny = top;
            for (int row = top; row < end; row++)
            {
                firsts[row] = CountLeadingZeros(matrix.Slice(row * size, row));
                firstOfAny = Math.Min(firstOfAny, firsts[row]);
            }

            RowPanel.SolveLower(matrix, firsts, matrix[(top * size)..(end * size)], firstOfAny, top);
            for (int row = top; row < end; row++)
            {
                FinishFactorRow(matrix, firsts, row, from: top);
            }
        }
    }

    /// <summary>Replaces each row b of a matrix by L⁻¹·b.</summary>
    public static void SolveLowerForRows(ReadOnlySpan<double> factor, Span<double> rows, int size)
    {
        Span<int> firsts = stackalloc int[size];
        int panelLength = RowPanel.RowCount * size;
        for (int first = 0; first < rows.Length; first += panelLength)
        {
            RowPanel.SolveLower(factor, firsts, rows[first..Math.Min(rows.Length, first + panelLength)], 0, size);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SolveLower(ReadOnlySpan<double> factor, Span<double> vector)
    {
        int size = vector.Length;
        for (int row = 0; row < size; row++)
        {
            vector[row] =
                (vector[row] - Dot(factor.Slice(row * size, row), vector[..row])) / factor[(row * size) + row];
        }
    }

    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        SolveLower(factor, vector);
        int size = vector.Length;
        for (int row = size - 1; row >= 0; row--)
        {
            vector[row] /= factor[(row * size) + row];
            AddScaled(vector[..row], -vector[row], factor.Slice(row * size, row));
        }
    }

    public static double[] Inverse(ReadOnlySpan<double> symmetric, int size)
    {
        double[] factor = symmetric.ToArray();
        double[] inverse = new double[size * size];
        Cholesky(factor, size);
        for (int row = 0; row < size; row++)
        {
            inverse[(row * size) + row] = 1;
            Solve(factor, inverse.Row(row, size));
        }

        return inverse;
    }

    /// <summary>log(eᵃ + eᵇ)</summary>
    public static double LogAdd(double one, double other)
    {
        double larger = Math.Max(one, other);
        double gap = Math.Abs(one - other);
        return gap < NegligibleLogGap ? larger + Math.Log(1 + Math.Exp(-gap)) : larger;
    }

    public static double Square(double value) => value * value;

    private static int CountLeadingZeros(ReadOnlySpan<double> values)
    {
        int count = 0;
        while (count < values.Length && values[count] == 0)
        {
            count++;
        }

        return count;
    }

    /// <summary>Factors one row from a column on, and its pivot.</summary>
    /// <param name="firsts">By row, its first column that is not zero.</param>
    private static void FinishFactorRow(Span<double> matrix, ReadOnlySpan<int> firsts, int row, int from)
    {
        Span<double> line = matrix.Slice(row * firsts.Length, row + 1);
        int first = firsts[row];
        for (int column = Math.Max(first, from); column < row; column++)
        {
            ReadOnlySpan<double> above = matrix.Slice(column * firsts.Length, column + 1);
            Range shared = Math.Max(first, firsts[column])..column;
            line[column] = (line[column] - Dot(line[shared], above[shared])) / above[column];
        }

        double pivot = line[row] - Dot(line[first..row], line[first..row]);
        line[row] = pivot > LeastPivotShare * line[row] ? Math.Sqrt(pivot) : double.PositiveInfinity;
    }
}
