// The structural time-series model (Harvey) of one mode. Modes are independent, so each lane of a vector holds one.
//
//     y = level + Σ shape_k·c_k + daily + demand²·dailyDemand + fast + white noise
//
// level         a random walk: a transducer's creeping zero, background leakage
// shape_k       how the mode follows the operating point; the first is a random walk, as the seasons move demand
// daily         an autoregression of a day and a half: the weather, a wandering valve
// dailyDemand   the same, for a quarter whose demand is up or down, and whose head loss goes with its square
// fast          an autoregression of three hours: a customer's tank, a hunting valve

using System.Numerics;
using System.Runtime.CompilerServices;
using LeakEdge.Hydraulics;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>What one hour looks like to the filter.</summary>
internal struct HourLoads
{
    public double Shape1;
    public double Shape2;
    public double Shape3;
    public double Demand;
    public int HourOfDay;
    public double PumpDuty;

    /// <summary>1 if a pump ran for half of the hour, and 0 if none started or stopped.</summary>
    public double Switching;

    /// <summary>What the hour is worth, from 0 if it is missing to 1.</summary>
    public double Weight;
}

/// <summary>The state of a vector of modes. The first <see cref="ShapeCount"/> also describe any cause's effect.</summary>
[InlineArray(Count)]
internal struct ModeStates
{
    public const int Count = 7;
    public const int ShapeCount = 4;
    public const int Level = 0;
    public const int FirstShape = 1;
    public const int Daily = 4;
    public const int DailyDemand = 5;
    public const int Fast = 6;

    /// <summary>exp(−1/36).</summary>
    public const double DailyDecay = 0.9726044771163483;

    /// <summary>exp(−1/3).</summary>
    public const double FastDecay = 0.7165313105737893;

    private Vector<double> _first;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ModeStates LoadsOf(in HourLoads hour)
    {
        ModeStates loads = default;
        loads[Level] = loads[Daily] = loads[Fast] = Vector<double>.One;
        loads[1] = new(hour.Shape1);
        loads[2] = new(hour.Shape2);
        loads[3] = new(hour.Shape3);
        loads[DailyDemand] = new(hour.Demand);
        return loads;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> Dot(in ModeStates other) =>
        Dot(other[0], other[1], other[2], other[3], other[4], other[5], other[6]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> Dot(
        Vector<double> level,
        Vector<double> shape1,
        Vector<double> shape2,
        Vector<double> shape3,
        Vector<double> daily,
        Vector<double> dailyDemand,
        Vector<double> fast
    )
    {
        Vector<double> lasting = this[Level] * level;
        Vector<double> passing = this[Daily] * daily;
        lasting = Vector.MultiplyAddEstimate(this[1], shape1, lasting);
        passing = Vector.MultiplyAddEstimate(this[DailyDemand], dailyDemand, passing);
        lasting = Vector.MultiplyAddEstimate(this[2], shape2, lasting);
        passing = Vector.MultiplyAddEstimate(this[Fast], fast, passing);
        return Vector.MultiplyAddEstimate(this[3], shape3, lasting) + passing;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector<double> factor, in ModeStates other)
    {
        this[0] = Vector.MultiplyAddEstimate(factor, other[0], this[0]);
        this[1] = Vector.MultiplyAddEstimate(factor, other[1], this[1]);
        this[2] = Vector.MultiplyAddEstimate(factor, other[2], this[2]);
        this[3] = Vector.MultiplyAddEstimate(factor, other[3], this[3]);
        this[4] = Vector.MultiplyAddEstimate(factor, other[4], this[4]);
        this[5] = Vector.MultiplyAddEstimate(factor, other[5], this[5]);
        this[6] = Vector.MultiplyAddEstimate(factor, other[6], this[6]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Scale(Vector<double> factor)
    {
        this[0] *= factor;
        this[1] *= factor;
        this[2] *= factor;
        this[3] *= factor;
        this[4] *= factor;
        this[5] *= factor;
        this[6] *= factor;
    }

    /// <summary>Moves on by an hour.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Decay()
    {
        this[Daily] *= DailyDecay;
        this[DailyDemand] *= DailyDecay;
        this[Fast] *= FastDecay;
    }
}
