using System.Text.Json.Serialization;

namespace LeakEdge.Analysis.Monitoring.Tracking;

internal enum CauseKind
{
    /// <summary>More water leaves at some pipe; the amount is in m³/s.</summary>
    Leak,

    /// <summary>Less does: a leak older than the baseline was mended, or a customer left. The amount is negative.</summary>
    Saving,

    /// <summary>One sensor reads high or low by the amount.</summary>
    SensorOffset,

    /// <summary>A valve's setting or a reservoir's level moved by the amount, in metres.</summary>
    HeadChange,

    /// <summary>Nothing in the pack fits, or the operator declared it. Its whole effect is learned; the amount is 1.</summary>
    Unexplained,
}

/// <summary>A rise from nothing just before <paramref name="Start"/> to <paramref name="Amount"/> in the hour <paramref name="Peak"/>.</summary>
/// <param name="KeepsGrowing">Whether the line goes on beyond the peak.</param>
internal readonly record struct Rise(int Start, int Peak, double Amount, bool KeepsGrowing = false)
{
    public double Slope => Amount / (Peak - Start + 1);

    public double ShareAt(int hour) =>
        hour < Start ? 0
        : hour >= Peak && !KeepsGrowing ? 1
        : (hour - Start + 1.0) / (Peak - Start + 1.0);
}

/// <summary>A change in the network or a sensor that the monitor knows of, follows, and takes off the residuals.</summary>
internal sealed class Cause
{
    public required CauseKind Kind { get; set; }

    /// <summary>The id of the sensor, valve or reservoir.</summary>
    public string? Element { get; set; }

    /// <summary>For a leak or a saving, the probability of each likely pipe.</summary>
    public Dictionary<string, double> Pipes { get; set; } = [];

    /// <summary>The leak size at which the signature is taken.</summary>
    public double SignatureFlowM3s { get; set; }

    /// <summary>The onset, then each later growth or decline.</summary>
    public required List<Rise> Rises { get; init; }

    /// <summary>The first hour without it.</summary>
    public int? End { get; set; }

    public required int NoticedHour { get; init; }

    /// <summary>When its last growth or its end was noticed.</summary>
    public int RevisedHour { get; set; }

    public int NextReviewHour { get; set; }

    /// <summary>What the pack's signature gets wrong, for a unit amount: coarse feature by response.</summary>
    public double[]? Correction { get; set; }

    /// <summary>Its kind and place are no longer questioned.</summary>
    public bool IsSettled { get; set; }

    /// <summary>A faulty sensor's readings are ignored from the start to the end.</summary>
    public bool IsLeftOut { get; set; }

    public bool IsStuck { get; set; }

    public double LargestError { get; set; }

    public string? EventId { get; set; }

    [JsonIgnore]
    public int Start => Rises[0].Start;

    [JsonIgnore]
    public bool IsGrowing => End is null && Rises.Exists(rise => rise.KeepsGrowing);

    /// <summary>The pack's signature for a unit amount, point by response. Derived, as is what follows.</summary>
    [JsonIgnore]
    public double[]? Pattern { get; set; }

    /// <summary>How much of the amount passes the inflow meters.</summary>
    [JsonIgnore]
    public double InflowShare { get; set; }

    /// <summary>By point: z² of one hour of a unit amount.</summary>
    [JsonIgnore]
    public double[]? Loudness { get; set; }

    /// <summary>The amount in each row of the history.</summary>
    [JsonIgnore]
    public double[] Amounts { get; } = new double[History.Capacity];

    /// <summary>Signatures are for the flow at the model's usual pressure; at the site's own, the inflow shows what that comes to.</summary>
    public double FlowAt(int hour) => AmountAt(hour) * (InflowShare > 0.6 ? InflowShare : 1);

    public double AmountAt(int hour) => hour >= End ? 0 : UnendedAmountAt(hour);

    public double UnendedAmountAt(int hour)
    {
        double amount = 0;
        foreach (Rise rise in Rises)
        {
            amount += rise.Amount * rise.ShareAt(hour);
        }

        return Kind == CauseKind.Leak ? Math.Max(0, amount) : amount;
    }

    /// <summary>Growth that has come to next to nothing for a week, or that a later decline has all but cancelled, is a plateau.</summary>
    public void StopGrowingIfLevel(int hour)
    {
        Rise[] open = [.. Rises.Where(rise => rise.KeepsGrowing)];
        if (
            open.Length > 0
            && hour - open.Max(rise => rise.Start) >= Hours.Week
            && Math.Abs(open.Sum(rise => rise.Slope))
                < Math.Max(0.3 * open.Max(rise => Math.Abs(rise.Slope)), 0.02 * Math.Abs(AmountAt(hour)) / Hours.Week)
        )
        {
            for (int index = 0; index < Rises.Count; index++)
            {
                Rises[index] = Rises[index].KeepsGrowing
                    ? new Rise(Rises[index].Start, hour, Rises[index].Amount * Rises[index].ShareAt(hour))
                    : Rises[index];
            }
        }
    }

    /// <summary>Things start and stop in mid-hour, so the hours on either side of a step are partly one state and partly the other.</summary>
    public bool IsOnEdgeAt(int hour) =>
        hour == End || hour + 1 == End || (Rises[0].Peak - Start < 3 && hour >= Start - 1 && hour <= Rises[0].Peak);

    public bool IsActiveAt(int hour) => hour >= Start && !(hour >= End);
}
