// Many patterns of one length in single precision, such as the signature of every pipe. Each lane of a vector holds one
// pattern, and a tile holds all dimensions of those lanes side by side, so that work on a tile stays in the nearest cache.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakEdge.Numerics;

/// <summary>The lanes after the last pattern hold zeros.</summary>
/// <param name="spare">A table that is no longer needed, whose room is taken over if it is enough.</param>
internal sealed class PatternTable(int count, int dimensions, PatternTable? spare = null)
{
    private readonly AlignedArray<Vector<float>> _cells = new(TilesFor(count) * dimensions, spare?._cells);

    public int Count => count;

    public int Dimensions => dimensions;

    public int TileCount => TilesFor(count);

    public static int TilesFor(int count) => (count + Vector<float>.Count - 1) / Vector<float>.Count;

    /// <summary>By pattern, from one vector for each tile.</summary>
    public static Span<float> Lanes(Span<Vector<float>> tiles) => MemoryMarshal.Cast<Vector<float>, float>(tiles);

    /// <summary>By dimension.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Vector<float>> Tile(int tile) => _cells.Span.Slice(tile * dimensions, dimensions);

    public double[] Read(int pattern)
    {
        (int tile, int lane) = Math.DivRem(pattern, Vector<float>.Count);
        Span<float> values = Lanes(Tile(tile));
        double[] read = new double[dimensions];
        for (int dimension = 0; dimension < read.Length; dimension++)
        {
            read[dimension] = values[(dimension * Vector<float>.Count) + lane];
        }

        return read;
    }

    public void Write(int pattern, ReadOnlySpan<double> written)
    {
        (int tile, int lane) = Math.DivRem(pattern, Vector<float>.Count);
        Span<float> values = Lanes(Tile(tile));
        for (int dimension = 0; dimension < dimensions; dimension++)
        {
            values[(dimension * Vector<float>.Count) + lane] = (float)written[dimension];
        }
    }

    /// <summary>Takes one + share·(other − one).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Blend(PatternTable one, PatternTable other, double share)
    {
        var factor = new Vector<float>((float)share);
        Span<Vector<float>> cells = _cells.Span;
        ReadOnlySpan<Vector<float>> ones = one._cells.Span[..cells.Length];
        ReadOnlySpan<Vector<float>> others = other._cells.Span[..cells.Length];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = Vector.MultiplyAddEstimate(factor, others[cell] - ones[cell], ones[cell]);
        }
    }

    /// <summary>For each lane of a tile, Σ weight·value².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector<float> WeightedSquares(int tile, ReadOnlySpan<float> weights)
    {
        ReadOnlySpan<Vector<float>> values = Tile(tile);
        Vector<float> sum = default;
        Vector<float> before = default;
        for (int index = 0; index < values.Length; index++)
        {
            // The two sums take turns, so that neither waits for its last addition.
            (sum, before) = (Vector.MultiplyAddEstimate(weights[index] * values[index], values[index], before), sum);
        }

        return sum + before;
    }

    /// <summary>For each lane of a tile, its product with one direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Vector<float> Dot(ReadOnlySpan<Vector<float>> tile, ReadOnlySpan<float> direction)
    {
        direction = direction[..tile.Length];
        Vector<float> first = default;
        Vector<float> second = default;
        Vector<float> third = default;
        Vector<float> fourth = default;
        int index = 0;
        for (; index + 3 < tile.Length; index += 4)
        {
            first = Vector.MultiplyAddEstimate(tile[index], new(direction[index]), first);
            second = Vector.MultiplyAddEstimate(tile[index + 1], new(direction[index + 1]), second);
            third = Vector.MultiplyAddEstimate(tile[index + 2], new(direction[index + 2]), third);
            fourth = Vector.MultiplyAddEstimate(tile[index + 3], new(direction[index + 3]), fourth);
        }

        for (; index < tile.Length; index++)
        {
            first = Vector.MultiplyAddEstimate(tile[index], new(direction[index]), first);
        }

        return first + second + (third + fourth);
    }

    /// <summary>Adds one direction to every lane of a tile, each in its own amount.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<Vector<float>> tile, Vector<float> amounts, ReadOnlySpan<float> direction)
    {
        direction = direction[..tile.Length];
        for (int index = 0; index < tile.Length; index++)
        {
            tile[index] = Vector.MultiplyAddEstimate(amounts, new(direction[index]), tile[index]);
        }
    }

    public static float[] Singles(ReadOnlySpan<double> values)
    {
        float[] singles = new float[values.Length];
        TensorPrimitives.ConvertChecked<double, float>(values, singles);
        return singles;
    }
}
