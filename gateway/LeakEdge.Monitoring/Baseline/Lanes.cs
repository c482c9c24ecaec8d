using System.Numerics;
using System.Runtime.InteropServices;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>Lays out values by mode in the lanes of vectors, with zeros after the last.</summary>
internal static class Lanes
{
    public static int VectorsFor(int modeCount) => (modeCount + Vector<double>.Count - 1) / Vector<double>.Count;

    public static Span<double> Of(Span<Vector<double>> vectors) => MemoryMarshal.Cast<Vector<double>, double>(vectors);

    /// <summary>From mode by column, to vector by column.</summary>
    public static Vector<double>[] Pack(ReadOnlySpan<double> values, int columnCount, double padding = 0)
    {
        int modeCount = values.Length / columnCount;
        var vectors = new Vector<double>[VectorsFor(modeCount) * columnCount];
        Span<double> lanes = Of(vectors);
        lanes.Fill(padding);
        for (int mode = 0; mode < modeCount; mode++)
        {
            int first = FirstLaneOf(mode, columnCount);
            for (int column = 0; column < columnCount; column++)
            {
                lanes[first + (column * Vector<double>.Count)] = values[(mode * columnCount) + column];
            }
        }

        return vectors;
    }

    /// <summary>By shape, for a single mode: a value in its level, and none in its other shapes.</summary>
    public static Vector<double>[] LevelOnly(double value) => Pack([value, 0, 0, 0], ModeStates.ShapeCount);

    public static double[] Unpack(Span<Vector<double>> vectors, int modeCount, int columnCount)
    {
        double[] values = new double[modeCount * columnCount];
        for (int vector = 0; vector < VectorsFor(modeCount); vector++)
        {
            Unpack(vectors.Slice(vector * columnCount, columnCount), vector, values);
        }

        return values;
    }

    /// <summary>Writes one vector of modes into its rows of a matrix, which is mode by column.</summary>
    public static void Unpack(Span<Vector<double>> byColumn, int vector, Span<double> values)
    {
        ReadOnlySpan<double> lanes = Of(byColumn);
        Span<double> rows = values[(vector * lanes.Length)..];
        for (int lane = 0; lane < Vector<double>.Count && !rows.IsEmpty; lane++)
        {
            for (int column = 0; column < byColumn.Length; column++)
            {
                rows[column] = lanes[(column * Vector<double>.Count) + lane];
            }

            rows = rows[byColumn.Length..];
        }
    }

    private static int FirstLaneOf(int mode, int columnCount)
    {
        (int vector, int lane) = Math.DivRem(mode, Vector<double>.Count);
        return (vector * columnCount * Vector<double>.Count) + lane;
    }
}
