using System.Globalization;

namespace LeakEdge.Analysis.Readings;

/// <summary>Notices readings that cannot be what the sensor list says. They are kept: the user decides.</summary>
internal static class Plausibility
{
    /// <summary>The longest step between a sensor's readings that the monitor can use.</summary>
    public const int LongestStepHours = 6;

    /// <summary>Names a step that is too long for the monitor; null if it is not.</summary>
    public static string? SlowStep(ReadOnlySpan<Sample> samples)
    {
        // A minute or two over is a logger's clock, and a few rows show no step.
        double stepHours = Math.Round(Sample.UsualStepSeconds(samples) / 3600.0, 1);
        return stepHours > LongestStepHours && samples.Length >= 5
            ? $"there is a reading only every {stepHours} hours, and finding leaks needs one at least every {LongestStepHours}"
            : null;
    }

    /// <summary>From a vacuum to 30 bar; a tank up to 100 m deep; 30 m³/s, which supplies a very large city.</summary>
    public static bool IsPossible(SensorKind kind, double valueSi) =>
        kind switch
        {
            SensorKind.Pressure => valueSi is >= -10.4 and <= 306,
            SensorKind.Level => valueSi is >= -1 and <= 100,
            SensorKind.Barometer => AirPressure.IsPossible(valueSi),
            _ => Math.Abs(valueSi) <= 30,
        };

    /// <summary>What is odd about a sensor's samples, which are in time order and in its own unit; null if nothing is.</summary>
    public static string? Doubt(SensorKind kind, SensorUnit unit, ReadOnlySpan<Sample> samples)
    {
        int impossible = 0,
            rises = 0,
            falls = 0;
        Sample first = default;
        for (int i = 0; i < samples.Length; i++)
        {
            if (!IsPossible(kind, unit.InSi(samples[i].Value)) && impossible++ == 0)
            {
                first = samples[i];
            }

            rises += i > 0 && samples[i].Value > samples[i - 1].Value ? 1 : 0;
            falls += i > 0 && samples[i].Value < samples[i - 1].Value ? 1 : 0;
        }

        if (impossible > 0)
        {
            return $"{impossible} of {samples.Length} readings cannot be a {kind.ToString().ToLowerInvariant()} in {unit.Symbol}, first {first.Value.ToString(CultureInfo.InvariantCulture)} at {first.TimeText}; "
                + "check the unit in the sensor list, or name a code for no reading with --missing";
        }

        bool isTotal =
            kind.IsFlowRate()
            && falls == 0
            && rises >= 24
            && samples[^1].UnixSeconds - samples[0].UnixSeconds > WrittenTime.SecondsPerDay;
        return isTotal
            ? $"the readings only ever rise, like a meter's running total; a flow in {unit.Symbol} is needed"
            : null;
    }
}
