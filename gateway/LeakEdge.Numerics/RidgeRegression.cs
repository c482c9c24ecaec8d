// Many responses on one sparse design matrix X with row weights W. Each response has its own missing rows:
//
//     θ_i = (XᵀW·X − Σ_missing w·x·xᵀ + ridge)⁻¹ · XᵀW·y_i
//
// The factorisation skips each row's leading zeros, so columns that seldom meet should come first.

namespace LeakEdge.Numerics;

/// <summary>The entries of a row that are not zero, by rising column.</summary>
internal readonly record struct SparseRow(int[] Columns, double[] Values);

internal sealed class RidgeRegression
{
    /// <summary>The responses are solved in this many shares, each of which may need room for a factor of its own.</summary>
    private const int Shares = 2;

    private readonly int _columnCount;
    private readonly int _responseCount;
    private readonly double[] _normal;
    private readonly double[] _moments;
    private readonly List<(SparseRow Design, double Weight)>[] _missing;

    /// <param name="ridge">By column.</param>
    public RidgeRegression(ReadOnlySpan<double> ridge, int responseCount)
    {
        _columnCount = ridge.Length;
        _responseCount = responseCount;
        _normal = new double[_columnCount * _columnCount];
        _moments = new double[_columnCount * responseCount];
        _missing = new List<(SparseRow, double)>[responseCount];
        for (int column = 0; column < _columnCount; column++)
        {
            _normal[column * (_columnCount + 1)] = ridge[column];
        }
    }

    /// <param name="responses">NaN where missing.</param>
    public void AddRow(SparseRow design, ReadOnlySpan<double> responses, double weight)
    {
        Span<double> known = stackalloc double[_responseCount];
        for (int response = 0; response < known.Length; response++)
        {
            bool isMissing = double.IsNaN(responses[response]);
            known[response] = isMissing ? 0 : responses[response];
            if (isMissing)
            {
                (_missing[response] ??= []).Add((design, weight));
            }
        }

        AddOuterProduct(_normal, design, weight);
        for (int entry = 0; entry < design.Columns.Length; entry++)
        {
            Dense.AddScaled(_moments.Row(design.Columns[entry], _responseCount), weight * design.Values[entry], known);
        }
    }

    /// <returns>The coefficients, column by response.</returns>
    public double[] Solve()
    {
        double[] coefficients = new double[_moments.Length];
        double[] complete = [.. _normal];
        Dense.Cholesky(complete, _columnCount);
        Cores.ForEach(Shares, share => SolveShare(share, complete, coefficients));
        return coefficients;
    }

    /// <summary>The Cholesky factor of XᵀW·X + ridge over the last columns alone.</summary>
    public double[] FactorOfLast(int count)
    {
        int first = _columnCount - count;
        double[] block = new double[count * count];
        for (int row = 0; row < count; row++)
        {
            _normal.Row(first + row, _columnCount)[first..].CopyTo(block.Row(row, count));
        }

        Dense.Cholesky(block, count);
        return block;
    }

    /// <param name="complete">The factor for a response that misses no row.</param>
    private void SolveShare(int share, double[] complete, double[] coefficients)
    {
        double[]? gappy = null;
        double[] solution = new double[_columnCount];
        for (int response = share; response < _responseCount; response += Shares)
        {
            for (int column = 0; column < _columnCount; column++)
            {
                solution[column] = _moments[(column * _responseCount) + response];
            }

            double[] factor = _missing[response] is { } rows
                ? FactorWithout(rows, gappy ??= new double[_normal.Length])
                : complete;
            Dense.Solve(factor, solution);
            for (int column = 0; column < _columnCount; column++)
            {
                coefficients[(column * _responseCount) + response] = solution[column];
            }
        }
    }

    private double[] FactorWithout(List<(SparseRow Design, double Weight)> rows, double[] factor)
    {
        _normal.CopyTo(factor, 0);
        foreach ((SparseRow design, double weight) in rows)
        {
            AddOuterProduct(factor, design, -weight);
        }

        Dense.Cholesky(factor, _columnCount);
        return factor;
    }

    private void AddOuterProduct(double[] lowerTriangle, SparseRow design, double weight)
    {
        (int[] columns, double[] values) = design;
        for (int one = 0; one < columns.Length; one++)
        {
            Span<double> line = lowerTriangle.Row(columns[one], _columnCount);
            double factor = weight * values[one];
            for (int other = 0; other <= one; other++)
            {
                line[columns[other]] += factor * values[other];
            }
        }
    }
}
