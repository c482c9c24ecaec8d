// The weighted covariance of zero-mean rows with missing values, by expectation-maximisation (Dempster, Laird and
// Rubin). With Λ the last round's inverse, the missing part m of a row takes its conditional mean and covariance:
//
//     r_m = −Λ_mm⁻¹·Λ_mo·r_o          C = Σ w·(r·rᵀ + Λ_mm⁻¹) / Σ w + diag(floor²)

using System.Numerics.Tensors;

namespace LeakEdge.Numerics;

internal static class GappyCovariance
{
    private const int Rounds = 4;

    /// <param name="rows">Row by column, with NaN where missing. The gaps are filled in place.</param>
    /// <param name="floors">By column, the least standard deviation to believe in.</param>
    public static double[] Estimate(double[] rows, IReadOnlyList<double> weights, double[] floors)
    {
        int size = floors.Length;
        var ofComplete = new OuterProductSum(size);
        var gappy = new List<(int Row, int[] Missing)>();
        for (int row = 0; row < weights.Count; row++)
        {
            Span<double> values = rows.Row(row, size);
            if (values.Contains(double.NaN))
            {
                int first = row * size;
                gappy.Add((row, [.. Enumerable.Range(0, size).Where(column => double.IsNaN(rows[first + column]))]));
                values.Replace(double.NaN, 0);
            }
            else
            {
                ofComplete.Add(weights[row], values);
            }
        }

        double total = weights.Sum();
        double[] complete = ofComplete.ToMatrix();
        double[] covariance = complete;
        for (int round = 0; round <= (gappy.Count > 0 ? Rounds : 0); round++)
        {
            double[]? precision = round == 0 ? null : Dense.Inverse(covariance, size);
            covariance = [.. complete];
            var ofGappy = new OuterProductSum(size);
            foreach ((int row, int[] missing) in gappy)
            {
                if (precision is not null)
                {
                    FillGaps(rows.Row(row, size), missing, precision, weights[row], covariance);
                }

                ofGappy.Add(weights[row], rows.Row(row, size));
            }

            Dense.AddScaled(covariance, 1, ofGappy.ToMatrix());
            TensorPrimitives.Divide(covariance, total, covariance);
            for (int column = 0; column < size; column++)
            {
                covariance[(column * size) + column] += Dense.Square(floors[column]);
            }
        }

        return covariance;
    }

    private static void FillGaps(Span<double> values, int[] missing, double[] precision, double weight, double[] sum)
    {
        int size = values.Length;
        int count = missing.Length;
        Span<double> pull = stackalloc double[count];
        double[] block = new double[count * count];
        for (int row = 0; row < count; row++)
        {
            pull[row] = Dense.Dot(precision.Row(missing[row], size), values);
            for (int column = 0; column < count; column++)
            {
                block[(row * count) + column] = precision[(missing[row] * size) + missing[column]];
            }
        }

        double[] remaining = Dense.Inverse(block, count);
        for (int row = 0; row < count; row++)
        {
            values[missing[row]] -= Dense.Dot(remaining.Row(row, count), pull);
            for (int column = 0; column < count; column++)
            {
                sum[(missing[row] * size) + missing[column]] += weight * remaining[(row * count) + column];
            }
        }
    }
}
