using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>Chooses the inputs and responses from the channels that have a past and are heard now.</summary>
internal static class LayoutChooser
{
    /// <summary>An input that is missing for longer is done without. It is just above the longest step between readings.</summary>
    public const int SilentInputHours = 8;

    private const int MostRoutines = 2;

    private const int SilentResponseHours = 3 * Hours.Day;

    /// <summary>A channel needs values on this many days, or on half of them in a short history.</summary>
    private const int LeastDays = 7;

    /// <summary>An input that is back may still have too short a past, so that is tried only once in so many hours.</summary>
    private const int RetryHours = 7;

    /// <summary>A pump runs in the hours above this share of the model's running flow.</summary>
    private const double LeastRunningShare = 0.3;

    /// <summary>With fewer of those, the model's running flow stands.</summary>
    private const int LeastRunningHours = 6;

    /// <summary>An inflow beyond this many times the 95th percentile is nonsense, and must not bend the profile.</summary>
    private const double WildInflowFactor = 3;

    /// <summary>Null if no channel could show a leak.</summary>
    public static ChannelLayout? Choose(SiteContext site, Findings findings)
    {
        SitePlan plan = site.Pack.Plan;
        ChannelRecord[] records = ChannelRecord.ReadAll(site, findings);
        Availability channels = Availability.Of(records, site.History.Count);
        int[] inlets = InletsOf(plan);
        var layout = new ChannelLayout(
            InflowIsMetered: inlets.Length > 0 && inlets.All(channels.Known.Contains),
            Pumps: [.. plan.Pumps.Select(pump => AsMeasured(pump, records, channels))],
            Levels: [],
            Inputs: inlets,
            Responses: [],
            Sparse: [],
            Typical: Cores.Map(records.Length, channel => records[channel].Median()),
            Spread: Cores.Map(records.Length, channel => records[channel].Spread(plan.KindOf(channel))),
            InflowProfileM3s: [.. plan.DemandFactors.Select(factor => factor * plan.MeanDemandM3s)],
            MeanInflowM3s: plan.MeanDemandM3s,
            KnotsM3s: [],
            RoutineStarts: LatestRoutines(findings)
        );
        layout = WithInflowProfile(site, findings, layout);
        layout = WithRoles(plan, layout, channels);
        layout = layout with { Sparse = Array.FindAll(layout.Responses, channel => records[channel].IsSparse) };
        return layout.Responses.Length > 0 || layout.InflowIsMetered ? layout : null;
    }

    /// <summary>Whether an input has fallen silent or come back since the layout was chosen.</summary>
    public static bool IsOutdated(SiteContext site, Findings findings, ChannelLayout layout)
    {
        bool[] isHeard = HeardLately(site, findings);
        int[] inlets = InletsOf(site.Pack.Plan);
        bool isAnyHeard = layout.Responses.Any(channel => isHeard[channel]);
        bool isSilent = isAnyHeard && layout.Inputs.Any(channel => !isHeard[channel]);
        bool isInflowBack = !layout.InflowIsMetered && inlets.Length > 0 && inlets.All(channel => isHeard[channel]);
        bool isPumpBack = site.Pack.Plan.Pumps.Any(pump =>
            !layout.Inputs.Contains(pump.Sensor) && isHeard[pump.Sensor]
        );
        return isSilent || ((isInflowBack || isPumpBack) && site.History.End % RetryHours == 0);
    }

    /// <summary>By channel.</summary>
    private static bool[] HeardLately(SiteContext site, Findings findings)
    {
        var reader = new ChannelReader(site.Pack, site.History, findings);
        double[] channels = new double[site.Pack.Plan.ChannelCount()];
        bool[] isHeard = new bool[channels.Length];
        int first = Math.Max(site.History.First, site.History.End - SilentInputHours);
        for (int hour = first; hour < site.History.End; hour++)
        {
            reader.Read(hour, channels);
            for (int channel = 0; channel < channels.Length; channel++)
            {
                isHeard[channel] |= !double.IsNaN(channels[channel]);
            }
        }

        return isHeard;
    }

    private static int[] InletsOf(SitePlan plan) =>
        [.. Enumerable.Range(0, plan.ChannelCount()).Where(channel => plan.InflowWeights[channel] != 0)];

    private static int[] PumpMetersOf(ChannelLayout layout) =>
        [.. layout.Pumps.Select(pump => pump.Sensor).Where(sensor => sensor >= 0)];

    private static int[] LatestRoutines(Findings findings)
    {
        IEnumerable<int> starts = findings.Causes.Where(cause => cause.StartsRoutine).Select(cause => cause.Start);
        return [.. starts.Order().TakeLast(MostRoutines)];
    }

    private static PumpSwitch AsMeasured(PumpSwitch pump, ChannelRecord[] records, Availability channels)
    {
        if (!channels.Fresh.Contains(pump.Sensor))
        {
            return pump with { Sensor = -1 };
        }

        double[] running =
        [
            .. records[pump.Sensor].Values.Where(flow => flow / pump.RunningFlowM3s > LeastRunningShare),
        ];
        return running.Length >= LeastRunningHours ? pump with { RunningFlowM3s = running.Median() } : pump;
    }

    /// <summary>Makes the inlets, pumps and levels inputs, and the other pressures and flows responses.</summary>
    private static ChannelLayout WithRoles(SitePlan plan, ChannelLayout layout, Availability channels)
    {
        bool isMetered = layout.InflowIsMetered && InletsOf(plan).All(channels.Fresh.Contains);
        int[] inlets = isMetered ? InletsOf(plan) : [];
        int[] pumps = PumpMetersOf(layout);
        int[] levels = Array.FindAll(channels.Fresh, channel => plan.KindOf(channel) == SensorKind.Level);
        int[] free = [.. channels.Live.Where(IsPressureOrFlow).Except(pumps)];

        // The inflow uses up one channel's worth of freedom: that channel cannot also be a response.
        IEnumerable<int> mainInlet = free.Intersect(inlets)
            .OrderByDescending(channel => layout.Spread[channel])
            .Take(1);
        return layout with
        {
            InflowIsMetered = isMetered,
            Levels = levels,
            Inputs = [.. pumps.Union(levels).Union(inlets).Order()],
            Responses = [.. free.Except(mainInlet)],
        };

        bool IsPressureOrFlow(int channel) => plan.KindOf(channel) is SensorKind.Pressure or SensorKind.Flow;
    }

    /// <summary>With less than a day of inflow, the model's own profile stands.</summary>
    private static ChannelLayout WithInflowProfile(SiteContext site, Findings findings, ChannelLayout layout)
    {
        if (!layout.InflowIsMetered)
        {
            return layout;
        }

        (double[] inflows, int[] hoursOfWeek) = ReadInflows(site, findings, layout);
        double[] known = [.. inflows.Where(double.IsFinite)];
        if (known.Length < Hours.Day || known.Median() <= 0)
        {
            return layout with { InflowIsMetered = false };
        }

        double most = WildInflowFactor * known.Quantile(0.95);
        inflows = [.. inflows.Select(inflow => Math.Abs(inflow) > most ? double.NaN : inflow)];
        return layout with
        {
            InflowProfileM3s = InflowProfile.Learn(inflows, hoursOfWeek, site.Tuning.InflowHalfLifeHours),
            MeanInflowM3s = known.Median(),
            KnotsM3s = [known.Quantile(0.25), known.Median(), known.Quantile(0.75)],
        };
    }

    /// <summary>By row, with the known causes taken off; NaN where missing.</summary>
    private static (double[] InflowsM3s, int[] HoursOfWeek) ReadInflows(
        SiteContext site,
        Findings findings,
        ChannelLayout layout
    )
    {
        int[] inputs = [.. layout.Inputs.Union(PumpMetersOf(layout))];
        var corrector = new HourCorrector(site, layout with { Inputs = inputs }, findings);
        var hour = new CorrectedHour(site.Pack);
        double[] inflows = new double[site.History.Count];
        int[] hoursOfWeek = new int[inflows.Length];
        for (int row = 0; row < inflows.Length; row++)
        {
            inflows[row] = corrector.Correct(site.History.First + row, hour) ? hour.InflowM3s : double.NaN;
            hoursOfWeek[row] = hour.HourOfWeek;
        }

        return (inflows, hoursOfWeek);
    }

    /// <param name="Known">The channels with enough of a past.</param>
    /// <param name="Live">Those of them that were heard lately enough to be responses.</param>
    /// <param name="Fresh">Those that were heard lately enough to be inputs.</param>
    private sealed record Availability(int[] Known, int[] Live, int[] Fresh)
    {
        public static Availability Of(ChannelRecord[] records, int historyHours)
        {
            int lastHeard = records.Max(record => record.LastHour);
            int leastDays = Math.Clamp(historyHours / Hours.Day / 2, 1, LeastDays);
            int[] known =
            [
                .. Enumerable.Range(0, records.Length).Where(channel => records[channel].DayCount >= leastDays),
            ];
            return new Availability(known, HeardWithin(SilentResponseHours), HeardWithin(SilentInputHours));

            int[] HeardWithin(int hours) =>
                Array.FindAll(known, channel => lastHeard - records[channel].LastHour < hours);
        }
    }
}
