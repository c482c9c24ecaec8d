using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>One reading, in its file's unit. Samples sort by time, then by value.</summary>
internal readonly record struct Sample(long UnixSeconds, double Value) : IComparable<Sample>
{
    public string TimeText => CsvText.Time(DateTimeOffset.FromUnixTimeSeconds(UnixSeconds));

    public int CompareTo(Sample other) =>
        UnixSeconds != other.UnixSeconds ? UnixSeconds.CompareTo(other.UnixSeconds) : Value.CompareTo(other.Value);
}
