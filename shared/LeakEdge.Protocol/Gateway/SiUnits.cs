using System;

namespace LeakEdge.Protocol;

/// <summary>Between the frames' mm and mL/s and the gateway's m and m³/s.</summary>
internal static class SiUnits
{
    public static double ToSi(this Quantity quantity, int value) => value / PerSi(quantity);

    public static int FromSi(this Quantity quantity, double value) =>
        (int)Math.Clamp(Math.Round(value * PerSi(quantity)), -Frame.MaxValue, Frame.MaxValue);

    /// <summary>The hour's mean in m or m³/s, or NaN if it had no good sample.</summary>
    public static double MeanSi(this ChannelHour hour) =>
        hour.SampleCount == 0 ? double.NaN : hour.Quantity.ToSi(hour.Mean);

    private static double PerSi(Quantity quantity) => quantity == Quantity.Flow ? 1e6 : 1e3;
}
