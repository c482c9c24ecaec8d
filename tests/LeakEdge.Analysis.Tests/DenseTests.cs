using LeakEdge.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace LeakEdge.Analysis.Tests;

public class DenseTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(21)]
    public void Rows_are_solved_and_combined_as_a_matrix_library_does(int size)
    {
        const int RowCount = 7;
        var rows = Matrix<double>.Build.Dense(RowCount, size, (row, column) => Math.Sin((row * size) + column));
        var banded = Matrix<double>.Build.Dense(size, size, (row, column) =>
            Math.Max(0, 6 - Math.Abs(row - column)) + (row == column ? 1 : 0)
        );
        double[] factor = banded.ToRowMajorArray();
        double[] solved = rows.ToRowMajorArray();
        double[] amounts = [1, 0, -2, 0, 3, 4, 5];
        double[] combined = new double[size];

        Dense.Cholesky(factor, size);
        Dense.SolveLowerForRows(factor, solved, size);
        Dense.MultiplyTransposed(rows.ToRowMajorArray(), amounts, combined);

        Assert.Equal(banded.Cholesky().Factor.Solve(rows.Transpose()).ToColumnMajorArray(), solved, IsClose);
        Assert.Equal((Vector<double>.Build.Dense(amounts) * rows).ToArray(), combined, IsClose);

        static bool IsClose(double one, double other) => Math.Abs(one - other) < 1e-10;
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(7, 4)]
    [InlineData(8, 11)]
    public void Outer_products_sum_alike_in_batches_and_one_by_one(int size, int termCount)
    {
        var sum = new OuterProductSum(size);
        double[] expected = new double[size * size];
        for (int term = 1; term <= termCount; term++)
        {
            double[] values = [.. Enumerable.Range(1, size).Select(index => Math.Sin(index * term))];
            sum.Add(term, values);
            Dense.AddOuterProduct(expected, term, values);
        }

        Assert.Equal(expected, sum.ToMatrix(), (one, other) => Math.Abs(one - other) < 1e-12);
    }

    [Fact]
    public void Vector_loops_agree_with_plain_ones_at_every_length()
    {
        var random = new Random(1);
        for (int length = 0; length <= 100; length++)
        {
            // Whole numbers, so that the order of adding cannot matter.
            double[] Draw() => [.. Enumerable.Range(0, length).Select(_ => (double)random.Next(-1000, 1000))];
            (double[] one, double[] other) = (Draw(), Draw());
            double[] sum = [.. one];

            Dense.AddScaled(sum, 3, other);

            Assert.Equal(one.Zip(other, (first, second) => first * second).Sum(), Dense.Dot(one, other));
            Assert.Equal(one.Zip(other, (first, second) => first + (3 * second)), sum);
        }
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(4, 16)]
    [InlineData(11, 37)]
    public void The_gram_matrix_holds_the_product_of_every_pair_of_rows(int count, int length)
    {
        var random = new Random(2);
        float[][] rows =
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ =>
                    new double[length]
                        .Select(_ => (float)random.Next(-99, 99))
                        .ToArray()
                ),
        ];

        double[] gram = GramMatrix.Of(rows);

        Assert.All(gram, (product, cell) =>
        {
            (int row, int column) = Math.DivRem(cell, count);
            Assert.Equal(column > row ? 0 : rows[row].Zip(rows[column], (one, other) => one * other).Sum(), product);
        });
    }

    [Fact]
    public void A_sparse_regression_with_gaps_agrees_with_math_nets_dense_one()
    {
        var random = new Random(3);
        double[] ridge = [.. Enumerable.Repeat(0.5, 9)];
        var design = Matrix<double>.Build.Dense(60, 9, (row, column) =>
            column == row % 6 || column >= 6 ? random.NextDouble() : 0
        );
        var responses = Matrix<double>.Build.Dense(60, 3, (row, response) =>
            random.Next(8) < response ? double.NaN : random.NextDouble()
        );
        var regression = new RidgeRegression(ridge, 3);
        for (int row = 0; row < 60; row++)
        {
            int[] columns = [row % 6, 6, 7, 8];
            var sparse = new SparseRow(columns, [.. columns.Select(column => design[row, column])]);
            regression.AddRow(sparse, responses.Row(row).ToArray(), weight: 1 + row);
        }

        double[] coefficients = regression.Solve();

        for (int response = 0; response < 3; response++)
        {
            var weights = Matrix<double>.Build.DenseDiagonal(60, 60, row =>
                double.IsNaN(responses[row, response]) ? 0 : 1 + row
            );
            var known = responses.Column(response).Map(value => double.IsNaN(value) ? 0 : value);
            var normal = (design.Transpose() * weights * design) + Matrix<double>.Build.DenseOfDiagonalArray(ridge);
            var expected = normal.Solve(design.Transpose() * weights * known);
            Assert.All(expected, (value, column) => Assert.Equal(value, coefficients[(column * 3) + response], 1e-10));
        }
    }

    [Fact]
    public void Equal_values_keep_their_order_in_a_ranking() =>
        Assert.Equal([1, 4, 0, 3, 5, 2], Ranks.Descending([1, 2, double.NaN, 1, 2, 0]));
}
