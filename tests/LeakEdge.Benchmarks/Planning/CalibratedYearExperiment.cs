using System.Globalization;
using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using MathNet.Numerics.Statistics;
using NodaTime;

namespace LeakEdge.Benchmarks.Planning;

internal sealed class CalibratedYearExperiment : IBenchmark
{
    public string Name => "calibrated-year";

    public string Usage => "FOLDER...: calibrates on the first 28 days of what leakedge simulate wrote there, and replays the whole with both packs";

    public void Run(string[] arguments)
    {
        foreach (string folder in arguments)
        {
            var site = new TestSite(folder);
            SitePack pack = site.Pack(site.Sensors);
            HourlyReadings readings = ReadingsReader.Read([Path.Combine(folder, "readings.csv")], pack.Sensors, new ReadingsFormat(), null);
            CalibrationResult result = Calibrator.Run(pack, readings.Between(null, readings.Start.AddDays(28)), DateTimeZone.Utc);
            Console.WriteLine($"  misfit {result.Misfit.Overall(true).Before:0.000} -> {result.Misfit.Overall(true).After:0.000} m, {(result.Misfit.IsBetter ? "kept" : "not kept")}, {result.Findings.Count} findings");
            Leak[] leaks = [.. File.ReadLines(Path.Combine(folder, "leaks.csv")).Skip(1).Select(line => line.Split(',')).Select(cells => new Leak(cells[0], Time(cells[1]), Time(cells[3])))];
            Score("as drawn", pack, readings, leaks);
            Score("calibrated", site.Pack(site.Sensors, result.ModelText), readings, leaks);
        }
    }

    private static DateTimeOffset Time(string text) => text == "" ? DateTimeOffset.MaxValue : DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);

    private static void Score(string name, SitePack pack, HourlyReadings readings, Leak[] leaks)
    {
        LeakEvent[] sent = [.. Replay.Run(new LeakMonitor(pack, new MonitorOptions()), readings).OfType<LeakEvent>().Where(told => told.LocatedAt is not null).OrderBy(told => told.LocatedAt)];
        Dictionary<Leak, double> found = [];
        (int wrong, int held) = (0, 0);
        foreach (LeakEvent told in sent)
        {
            Leak[] running = Array.FindAll(leaks, leak => leak.Start <= told.LocatedAt && told.LocatedAt <= leak.End);
            Dictionary<int, double> distances = pack.Pipes.DistancesFrom(pack.Network.FindLink(told.Pipe!), PipeMap.WalkM);
            double Metres(Leak leak) => distances.GetValueOrDefault(pack.Network.FindLink(leak.Pipe), double.NaN);
            Leak[] near = [.. running.Where(leak => double.IsFinite(Metres(leak))).OrderBy(Metres)];
            if (Array.Find(near, leak => !found.ContainsKey(leak)) is { } fresh)
            {
                found[fresh] = Metres(fresh);
            }

            (wrong, held) = (wrong + (near.Length == 0 ? 1 : 0), held + (running.Any(leak => told.SearchArea.Contains(leak.Pipe)) ? 1 : 0));
        }

        Console.WriteLine($"  {name,-10} found {found.Count} of {leaks.Length}, wrong {wrong}, median distance {found.Values.Median():0} m, area held the leak {held} of {sent.Length}, median search {sent.Select(told => told.SearchLengthM).Median():0} m");
    }

    private sealed record Leak(string Pipe, DateTimeOffset Start, DateTimeOffset End);
}
