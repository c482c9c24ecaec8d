namespace LeakEdge.Analysis.Readings;

/// <summary>Consecutive hours of mean values, in metres and m³/s. NaN is a missing value.</summary>
internal sealed class HourlyReadings
{
    private readonly double[] _values;

    /// <summary>Makes a table in which every value is missing.</summary>
    public HourlyReadings(IReadOnlyList<Sensor> sensors, DateTimeOffset start, int hourCount)
    {
        Sensors = sensors;
        Start = start.ToUniversalTime();
        HourCount = hourCount;
        _values = new double[checked(hourCount * sensors.Count)];
        Array.Fill(_values, double.NaN);
    }

    public IReadOnlyList<Sensor> Sensors { get; }

    /// <summary>The start of the first hour, in UTC.</summary>
    public DateTimeOffset Start { get; }

    public int HourCount { get; }

    /// <summary>One hour's values, in the order of <see cref="Sensors"/>.</summary>
    public Span<double> this[int hour] => _values.AsSpan(hour * Sensors.Count, Sensors.Count);

    public DateTimeOffset TimeOf(int hour) => Start.AddHours(hour);
}
