using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using NodaTime;

namespace LeakEdge.Methods.Observing;

/// <param name="Reference">Leak-free readings; without them, the readings are explained against the model.</param>
/// <param name="LeakCount">How many simultaneous leaks to look for.</param>
internal sealed record LocateRequest(
    SitePack Pack,
    HourlyReadings Readings,
    HourlyReadings? Reference,
    DateTimeZone TimeZone,
    int LeakCount = 1
)
{
    public const int MostLeaks = 10;

    /// <summary>0.1% of a 10 bar transducer's range.</summary>
    private const double PressureAccuracyM = 0.1;

    /// <summary>A reference takes off a logger's offset, and leaves its resolution.</summary>
    private const double CorrectedPressureAccuracyM = 0.01;

    private const double FlowAccuracyShare = 0.01;

    /// <summary>
    /// A storage balance rests on small changes of a tank's level, and is this much worse than a meter.
    /// </summary>
    private const double BalanceErrors = 10;

    public MethodOptions Options { get; init; } = new();

    public Observation Observe(bool followInflow) =>
        new ObservationBuilder(Pack, TimeZone).Build(Readings, Reference, followInflow);

    /// <summary>
    /// The papers take the demand from the model. Only with a reference is it taken from the inflow meters.
    /// </summary>
    public Observation ObserveAsPublished() => Observe(followInflow: Reference is not null);

    /// <summary>In m or m³/s.</summary>
    public double AccuracyOf(int channel)
    {
        if (Pack.Plan.KindOf(channel) != SensorKind.Flow)
        {
            return Options.PressureAccuracyM ?? (Reference is null ? PressureAccuracyM : CorrectedPressureAccuracyM);
        }

        double meterM3s = Options.FlowAccuracyM3s ?? FlowAccuracyShare * Pack.Plan.MeanDemandM3s;
        return channel < Pack.Sensors.Count ? meterM3s : BalanceErrors * meterM3s;
    }
}

/// <summary>The published methods' own settings.</summary>
internal sealed record MethodOptions
{
    public int Seed { get; init; } = 1;

    public double? PressureAccuracyM { get; init; }

    public double? FlowAccuracyM3s { get; init; }

    /// <summary>lss: the smallest and the largest leak to simulate.</summary>
    public (double LeastM3s, double MostM3s)? LeakRange { get; init; }

    /// <summary>pipe-wls: fit junctions instead of pipes.</summary>
    public bool IsNodal { get; init; }

    /// <summary>ssr: work out the number of leaks, whatever the request's count.</summary>
    public bool FindsLeakCount { get; init; }

    /// <summary>ssr: how many other hours one night hour is worth.</summary>
    public double NightWeight { get; init; } = 3;

    /// <summary>ssr: let every PRV's setting vary.</summary>
    public bool FitsPrvs { get; init; }

    /// <summary>ssr: the ids of valves and pipes that may be open or closed.</summary>
    public IReadOnlyList<string> DoubtfulValves { get; init; } = [];
}
