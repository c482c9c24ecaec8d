// The variances that are learned for each mode. White and fast noise each have one for every fourth hour of the day,
// and are linear in between, since demand and valves are quieter at night. Pumps add white noise of their own.

using System.Numerics;
using System.Runtime.CompilerServices;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>The two parts of the day around an hour, and the share of the later.</summary>
internal readonly record struct DayPlace(int Earlier, int Later, double Share)
{
    /// <param name="byPart">A source's variance in each part of the day.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Between(ReadOnlySpan<Vector<double>> byPart) =>
        ((1 - Share) * byPart[Earlier]) + (Share * byPart[Later]);
}

/// <summary>Where each source stands in a mode's row of variances.</summary>
internal static class NoiseSources
{
    public const int DayParts = 6;
    public const int White = 0;
    public const int Fast = White + DayParts;
    public const int PumpRunning = Fast + DayParts;
    public const int PumpSwitching = PumpRunning + 1;
    public const int Daily = PumpSwitching + 1;
    public const int DailyDemand = Daily + 1;
    public const int LevelWalk = DailyDemand + 1;
    public const int ShapeWalk = LevelWalk + 1;
    public const int Count = ShapeWalk + 1;

    private const int PartHours = Hours.Day / DayParts;

    /// <summary>The first part is centred on 03:00, the quietest hour.</summary>
    private const int FirstCentre = 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static DayPlace PartsAt(int hourOfDay)
    {
        (int part, int beyond) = Math.DivRem((hourOfDay + Hours.Day - FirstCentre) % Hours.Day, PartHours);
        return new DayPlace(part, (part + 1) % DayParts, (double)beyond / PartHours);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> WhiteAt(ReadOnlySpan<Vector<double>> variances, DayPlace place, in HourLoads hour) =>
        place.Between(variances[White..])
        + (hour.PumpDuty * variances[PumpRunning])
        + (hour.Switching * variances[PumpSwitching]);
}
