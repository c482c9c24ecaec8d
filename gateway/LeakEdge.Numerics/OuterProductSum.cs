// The symmetric matrix Σ w·v·vᵀ. Only its lower triangle is summed, four terms at a time.

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

internal sealed class OuterProductSum
{
    private const int Batch = 4;

    private readonly int _size;

    /// <summary>The length of a row, in whole vectors' worth of values.</summary>
    private readonly int _width;

    private readonly double[] _sum;
    private readonly double[] _waiting;
    private readonly double[] _weights = new double[Batch];
    private int _waitingCount;

    public OuterProductSum(int size)
    {
        _size = size;
        _width = (size + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        _sum = new double[size * _width];
        _waiting = new double[Batch * _width];
    }

    public void Add(double weight, ReadOnlySpan<double> values)
    {
        values.CopyTo(_waiting.Row(_waitingCount, _width));
        _weights[_waitingCount++] = weight;
        if (_waitingCount == Batch)
        {
            AddWaiting();
        }
    }

    /// <summary>Row-major, with both triangles filled.</summary>
    public double[] ToMatrix()
    {
        AddWaiting();
        double[] matrix = new double[_size * _size];
        for (int row = 0; row < _size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                matrix[(row * _size) + column] = matrix[(column * _size) + row] = _sum[(row * _width) + column];
            }
        }

        return matrix;
    }

    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddWaiting()
    {
        _weights.AsSpan(_waitingCount).Clear();
        ReadOnlySpan<Vector<double>> first = Vectors(_waiting.Row(0, _width));
        ReadOnlySpan<Vector<double>> second = Vectors(_waiting.Row(1, _width));
        ReadOnlySpan<Vector<double>> third = Vectors(_waiting.Row(2, _width));
        ReadOnlySpan<Vector<double>> fourth = Vectors(_waiting.Row(3, _width));
        for (int row = 0; row < _size; row++)
        {
            var ofFirst = new Vector<double>(_weights[0] * _waiting[row]);
            var ofSecond = new Vector<double>(_weights[1] * _waiting[_width + row]);
            var ofThird = new Vector<double>(_weights[2] * _waiting[(2 * _width) + row]);
            var ofFourth = new Vector<double>(_weights[3] * _waiting[(3 * _width) + row]);
            Span<Vector<double>> line = Vectors(
                _sum.AsSpan(row * _width, row + Vector<double>.Count - (row % Vector<double>.Count))
            );
            for (int index = 0; index < line.Length; index++)
            {
                Vector<double> sum = Vector.MultiplyAddEstimate(ofFirst, first[index], line[index]);
                sum = Vector.MultiplyAddEstimate(ofSecond, second[index], sum);
                sum = Vector.MultiplyAddEstimate(ofThird, third[index], sum);
                line[index] = Vector.MultiplyAddEstimate(ofFourth, fourth[index], sum);
            }
        }

        _waitingCount = 0;
    }
}
