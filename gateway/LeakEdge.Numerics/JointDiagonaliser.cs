// Finds rows W that make several covariances C_k as nearly diagonal as can be, by Pham's algorithm. It minimises
//
//     Σ w_k·(log det diag(W·C_k·Wᵀ) − log det(W·C_k·Wᵀ))
//
// which is the likelihood lost by taking the rows as independent. Each pair of rows in turn takes a Newton step:
//
//     [ω_ij 1; 1 ω_ji]·(a, b) = (g_ij, g_ji)      g_ij = Σ w·C_ij/C_ii      ω_ij = Σ w·C_jj/C_ii
//     row_i ← row_i − a·row_j                     row_j ← row_j − b·row_i

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

internal static class JointDiagonaliser
{
    private const int Sweeps = 8;

    /// <summary>Keeps two rows as they are if they vary alike in every matrix, when any mixture would do.</summary>
    private const double Damping = 0.02;

    /// <summary>At a·b = 1 the two rows would become one, so a step beyond this is not taken.</summary>
    private const double MostMixing = 0.9;

    /// <param name="rows">Where to start; improved in place.</param>
    /// <param name="covariances">Positive definite, with weights that add up to 1.</param>
    public static void Improve(double[] rows, IReadOnlyList<(double[] Matrix, double Weight)> covariances, int size)
    {
        double[][] rotated = [.. covariances.Select(covariance => Rotate(rows, covariance.Matrix, size))];
        double[] weights = [.. covariances.Select(covariance => covariance.Weight)];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int one = 0; one < size; one++)
            {
                for (int other = 0; other < one; other++)
                {
                    (double ofOther, double ofOne) = Step(rotated, weights, one, other, size);
                    Mix(rows.Row(one, size), rows.Row(other, size), ofOther, ofOne);
                    foreach (double[] matrix in rotated)
                    {
                        MixSymmetric(matrix, one, other, size, ofOther, ofOne);
                    }
                }

                foreach (double[] matrix in rotated)
                {
                    CopyRowToColumn(matrix, one, size);
                }
            }
        }
    }

    /// <summary>W·C·Wᵀ, for a symmetric C.</summary>
    public static double[] Rotate(double[] rows, double[] matrix, int size)
    {
        double[] rotated = new double[size * size];
        double[] product = new double[size];
        double[] columns = Dense.Transpose(rows, size);
        for (int row = 0; row < size; row++)
        {
            Dense.MultiplyTransposed(matrix, rows.Row(row, size), product);
            Dense.MultiplyTransposed(columns, product, rotated.Row(row, size));
        }

        return rotated;
    }

    private static (double OfOther, double OfOne) Step(
        double[][] matrices,
        double[] weights,
        int one,
        int other,
        int size
    )
    {
        double gradient = 0;
        double otherGradient = 0;
        double curvature = 0;
        double otherCurvature = 0;
        for (int index = 0; index < matrices.Length; index++)
        {
            double variance = matrices[index][one * (size + 1)];
            double otherVariance = matrices[index][other * (size + 1)];
            double covariance = matrices[index][(one * size) + other];
            gradient += weights[index] * covariance / variance;
            otherGradient += weights[index] * covariance / otherVariance;
            curvature += (1 + Damping) * weights[index] * otherVariance / variance;
            otherCurvature += (1 + Damping) * weights[index] * variance / otherVariance;
        }

        double determinant = (curvature * otherCurvature) - 1;
        double ofOther = ((otherCurvature * gradient) - otherGradient) / determinant;
        double ofOne = ((curvature * otherGradient) - gradient) / determinant;
        double scale = 2 / (1 + Math.Sqrt(Math.Max(0.01, 1 - (4 * ofOther * ofOne))));
        bool isSafe = double.IsFinite(ofOther * ofOne) && scale * scale * ofOther * ofOne < MostMixing;
        return isSafe ? (scale * ofOther, scale * ofOne) : (0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mix(Span<double> one, Span<double> other, double ofOther, double ofOne)
    {
        Span<Vector<double>> ones = MemoryMarshal.Cast<double, Vector<double>>(one);
        Span<Vector<double>> others = MemoryMarshal.Cast<double, Vector<double>>(other);
        for (int index = 0; index < ones.Length; index++)
        {
            Vector<double> before = ones[index];
            ones[index] -= ofOther * others[index];
            others[index] -= ofOne * before;
        }

        for (int index = ones.Length * Vector<double>.Count; index < one.Length; index++)
        {
            double before = one[index];
            one[index] -= ofOther * other[index];
            other[index] -= ofOne * before;
        }
    }

    /// <summary>Mixes two rows and the same two columns, which are those rows again. The column <paramref name="one"/> is left out of date.</summary>
    private static void MixSymmetric(double[] matrix, int one, int other, int size, double ofOther, double ofOne)
    {
        Span<double> first = matrix.Row(one, size);
        Span<double> second = matrix.Row(other, size);
        second[one] = first[other];
        Mix(first, second, ofOther, ofOne);
        double covariance = first[other] - (ofOne * first[one]);
        first[one] -= ofOther * first[other];
        second[other] -= ofOne * second[one];
        first[other] = second[one] = covariance;
        CopyRowToColumn(matrix, other, size);
    }

    private static void CopyRowToColumn(double[] matrix, int index, int size)
    {
        ReadOnlySpan<double> values = matrix.Row(index, size);
        for (int row = 0; row < values.Length; row++)
        {
            matrix[(row * size) + index] = values[row];
        }
    }
}
