using System.Runtime.InteropServices;

namespace LeakEdge.Analysis.Readings;

/// <summary>One sensor's cells in one table, in the file's order and unit. Empty cells count: they show the order of the rows.</summary>
internal sealed class Series(int sensor)
{
    public int Sensor { get; } = sensor;

    public ChunkedList<Entry> Entries { get; } = new();

    /// <param name="Row">The index of the row's time in the table's <see cref="Timeline"/>.</param>
    /// <param name="DoubtfulMark">The point or comma of a value such as 1,234, until the decimal mark is known; else zero.</param>
    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    public record struct Entry(double Value, int Row, byte DoubtfulMark);
}
