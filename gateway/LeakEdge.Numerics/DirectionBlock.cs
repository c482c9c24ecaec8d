// Eight directions d_k that meet a tile of a PatternTable together, so that the tile is read once for all of them:
//
//     Dot:    a_k = d_kᵀ·x          AddTo:    x ← x + Σ a_k·d_k

using System.Numerics;
using System.Runtime.CompilerServices;

namespace LeakEdge.Numerics;

/// <summary>One value for each direction of a <see cref="DirectionBlock"/>.</summary>
[InlineArray(DirectionBlock.Size)]
internal struct ByDirection<T>
{
    private T _first;
}

/// <summary>A direction that was never written is zero.</summary>
internal sealed class DirectionBlock(int dimensions)
{
    public const int Size = 8;

    private readonly ByDirection<float>[] _cells = new ByDirection<float>[dimensions];

    public void Write(int direction, ReadOnlySpan<double> values, double factor = 1)
    {
        for (int dimension = 0; dimension < _cells.Length; dimension++)
        {
            _cells[dimension][direction] = (float)(factor * values[dimension]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ByDirection<Vector<float>> Dot(ReadOnlySpan<Vector<float>> tile)
    {
        ReadOnlySpan<ByDirection<float>> cells = _cells.AsSpan(0, tile.Length);
        ByDirection<Vector<float>> sums = default;
        for (int dimension = 0; dimension < tile.Length; dimension++)
        {
            ref readonly ByDirection<float> cell = ref cells[dimension];
            Vector<float> value = tile[dimension];
            sums[0] = Vector.MultiplyAddEstimate(value, new(cell[0]), sums[0]);
            sums[1] = Vector.MultiplyAddEstimate(value, new(cell[1]), sums[1]);
            sums[2] = Vector.MultiplyAddEstimate(value, new(cell[2]), sums[2]);
            sums[3] = Vector.MultiplyAddEstimate(value, new(cell[3]), sums[3]);
            sums[4] = Vector.MultiplyAddEstimate(value, new(cell[4]), sums[4]);
            sums[5] = Vector.MultiplyAddEstimate(value, new(cell[5]), sums[5]);
            sums[6] = Vector.MultiplyAddEstimate(value, new(cell[6]), sums[6]);
            sums[7] = Vector.MultiplyAddEstimate(value, new(cell[7]), sums[7]);
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<Vector<float>> tile, ByDirection<Vector<float>> amounts)
    {
        ReadOnlySpan<ByDirection<float>> cells = _cells.AsSpan(0, tile.Length);
        for (int dimension = 0; dimension < tile.Length; dimension++)
        {
            ref readonly ByDirection<float> cell = ref cells[dimension];
            Vector<float> value = tile[dimension];
            value = Vector.MultiplyAddEstimate(amounts[0], new(cell[0]), value);
            value = Vector.MultiplyAddEstimate(amounts[1], new(cell[1]), value);
            value = Vector.MultiplyAddEstimate(amounts[2], new(cell[2]), value);
            value = Vector.MultiplyAddEstimate(amounts[3], new(cell[3]), value);
            value = Vector.MultiplyAddEstimate(amounts[4], new(cell[4]), value);
            value = Vector.MultiplyAddEstimate(amounts[5], new(cell[5]), value);
            value = Vector.MultiplyAddEstimate(amounts[6], new(cell[6]), value);
            tile[dimension] = Vector.MultiplyAddEstimate(amounts[7], new(cell[7]), value);
        }
    }
}
