using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Methods.Observing;
using LeakEdge.Monitoring.Advice;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Web.Views;

namespace LeakEdge.Web.Reports;

/// <summary>
/// Puts the answer of <c>locate</c> in the page's terms: each leak is an event that spans the readings.
/// </summary>
internal static class LocateReport
{
    private const int MostSensorsNamed = 6;

    public static Report Of(string site, LocateRequest request, LocateAnswer answer, LeakLocation location)
    {
        (SitePack pack, HourlyReadings readings) = (request.Pack, request.Readings);
        IReadOnlyList<ObservedBlock> blocks = Observe(request);
        double[] sigmas = MeanByChannel(pack, blocks, block => block.Sigmas);
        double[] changes = MeanByChannel(pack, blocks, block => block.Residuals);
        var reasons = new Reasons(
            [.. Movements(pack, changes, sigmas)],
            InflowRiseLps: null,
            RunnerUp: "",
            RunnerUpProbability: 0
        );
        DateTimeOffset end = readings.TimeOf(readings.HourCount);
        IEnumerable<LeakLocation> places = answer
            .Leaks.Where(leak => leak.FlowM3s > 0)
            .Select(leak => answer.Leaks.Count > 1 ? OneOfSeveral(pack, leak) : StartingAt(pack, leak, location));
        LeakEvent EventAt(LeakLocation place, int index) =>
            new()
            {
                Id = $"leak-{index + 1}",
                Summary = "",
                Status = LeakStatus.Located,
                StartedAt = readings.Start,
                DetectedAt = end,
                LocatedAt = end,
                Pipe = place.Pipe,
                FlowLps = place.FlowLps,
                SearchArea = place.SearchArea,
                SearchLengthM = place.SearchLengthM,
                Latest = place,
                Reasons = reasons,
            };

        MonitorEvent[] leaks = [.. places.Select(EventAt).Select(leak => EventSummaries.Summarised(leak, pack))];

        Report report = Record(request).ToReport(site, DataSource.Locate, leaks);
        return report with { Status = report.Status with { Notes = answer.Notes } };
    }

    private static IReadOnlyList<ObservedBlock> Observe(LocateRequest request)
    {
        try
        {
            return request.Observe(followInflow: true).Blocks;
        }
        catch (InputException)
        {
            // A published method can answer from the inflow meters alone. Then there is no sensor to name.
            return [];
        }
    }

    private static Recording Record(LocateRequest request)
    {
        (SitePlan plan, HourlyReadings readings) = (request.Pack.Plan, request.Readings);
        var recording = new Recording(request.Pack, readings, request.TimeZone);
        double[] channels = new double[plan.ChannelCount()];
        for (int hour = 0; hour < readings.HourCount; hour++)
        {
            readings[hour].CopyTo(channels);
            plan.AddBalances(channels, hour > 0 ? readings[hour - 1] : []);
            double inflow = plan.InflowWeights.Any(weight => weight != 0)
                ? Channels.WeightedSum(plan.InflowWeights, channels)
                : double.NaN;
            recording.Add(hour, _ => Expectation.None, (inflow, double.NaN));
        }

        return recording;
    }

    /// <summary>The report names the pipe and flow that the command prints.</summary>
    private static LeakLocation StartingAt(SitePack pack, RankedPipe leak, LeakLocation location) =>
        location with
        {
            Pipe = pack.Pipes.Id(leak.Link),
            FlowLps = Math.Round(1000 * leak.FlowM3s, 2),
        };

    /// <summary>
    /// A joint fit gives no odds, so the area is just the pipes that no sensor can tell from the one named.
    /// </summary>
    private static LeakLocation OneOfSeveral(SitePack pack, RankedPipe leak)
    {
        int group = pack.Pipes.GroupOf(leak.Link);
        int[] pipes = [.. (group < 0 ? [] : pack.Plan.Groups[group]).Prepend(leak.Link).Distinct()];
        return pack.Pipes.Locate([leak]) with
        {
            SearchArea = [.. pipes.Select(pack.Pipes.Id)],
            SearchLengthM = Math.Round(pipes.Sum(pack.Pipes.LengthM)),
            Candidates = [],
        };
    }

    private static double[] MeanByChannel(
        SitePack pack,
        IReadOnlyList<ObservedBlock> blocks,
        Func<ObservedBlock, double[]> values
    )
    {
        double MeanOf(int channel)
        {
            ObservedBlock[] seen = [.. blocks.Where(block => double.IsFinite(block.Residuals[channel]))];
            return seen.Sum(block => block.Hours * values(block)[channel]) / seen.Sum(block => block.Hours);
        }

        return [.. Enumerable.Range(0, pack.Plan.ChannelCount()).Select(MeanOf)];
    }

    private static IEnumerable<SensorMovement> Movements(SitePack pack, double[] changes, double[] sigmas)
    {
        IEnumerable<SensorMovement> movements =
            from channel in Enumerable.Range(0, changes.Length)
            let ratio = Math.Round(changes[channel] / sigmas[channel], 1)
            where double.IsFinite(ratio)
            let shown = pack.Plan.DisplayUnitOf(channel)
            let change = Math.Round(changes[channel] * shown.PerSi, 3)
            orderby Math.Abs(ratio) descending
            select new SensorMovement(pack.Plan.NameOf(channel), change, shown.Unit, ratio);
        return movements.Take(MostSensorsNamed);
    }
}
