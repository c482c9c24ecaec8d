using LeakEdge.Analysis.Events;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Health;
using LeakEdge.Service.Storage;
using Xunit.Abstractions;

namespace LeakEdge.Service.Tests;

/// <summary>The promises of docs/fault-model.md, checked on the whole system. LEAKEDGE_SEEDS=1-50 tries more seeds.</summary>
public class SimulationTests(ITestOutputHelper output)
{
    public static TheoryData<int> Seeds =>
        (Environment.GetEnvironmentVariable("LEAKEDGE_SEEDS") ?? "1").Split('-').Select(int.Parse).ToArray()
            is var range
            ? [.. Enumerable.Range(range[0], range[^1] - range[0] + 1)]
            : [];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Through_every_fault_each_record_is_stored_once_and_each_event_arrives(int seed)
    {
        using var world = new World(seed);

        await world.RunAsync();

        output.WriteLine(string.Join(", ", world.Faults.Select(fault => $"{fault.Value} {fault.Key}")));
        Assert.Empty(world.WrongTimesHandedOut);
        AssertRecordsStoredOnce(world);
        AssertEverythingArrived(world.Site);

        // Overwritten pages do no harm if they were free, or had newer copies in the write-ahead log.
        Alert[] rebuilds = [.. world.Site.Alerts.Where(alert => alert.Kind == AlertKind.DatabaseRebuilt)];
        Assert.InRange(rebuilds.Length, world.DamageDone == "pages" ? 0 : 1, 1);
        Assert.All(rebuilds, alert => Assert.Contains("Nothing was lost", alert.Summary));
        Assert.Contains(world.Site.Uplink.Under("events"), told =>
            told.GetProperty("kind").GetString() == "leak" && told.GetProperty("flow_lps").GetDouble() is > 1.5 and < 6
        );
        AssertRecordsDatedRightly(world);
    }

    private static void AssertRecordsStoredOnce(World world)
    {
        long samples = 0;
        foreach (var (id, journals) in world.Journals())
        {
            List<StoredRecord> stored = world.Site.Read(sql => sql.RecordsOf(sql.Logger(id)));
            Assert.Equal(
                journals.Order(),
                stored
                    .Select(record => (record.Journal, record.Record.Sequence, record.Record.Channels[0].Mean))
                    .Order()
            );
            samples += stored
                .Where(record => record.Hour is not null)
                .SelectMany(record => record.Record.Channels)
                .Sum(channel => channel.SampleCount);
        }

        Assert.Equal(samples, world.Site.Read(sql => sql.Integer("SELECT sum(samples) FROM hours")));
    }

    private void AssertRecordsDatedRightly(World world)
    {
        List<StoredRecord> records = world.Site.Read(sql => sql.Loggers().SelectMany(sql.RecordsOf).ToList());
        int undated = records.Count(record => record.Hour is null);
        int misdated = records.Count(record =>
            record.Hour is { } hour
            && World.TrueTimeOf(record.Record) is { } truth
            && Math.Abs((truth - hour.AddMinutes(30)).TotalHours) > 1.01
        );
        output.WriteLine($"{records.Count} records, {undated} undated, {misdated} misdated.");

        Assert.True(records.Count > District.Sensors.Count * World.Days * 24 * 0.9);
        Assert.Equal(0, misdated);

        // Those of a logger that lost its clock twice while the gateway had no time to give.
        Assert.InRange(undated, 0, records.Count * 0.1);
    }

    private static void AssertEverythingArrived(TestSite site)
    {
        Assert.Equal(0, site.Count("outbox"));
        ILookup<string, System.Text.Json.JsonElement> received = site
            .Uplink.Under("events")
            .Concat(site.Uplink.Under("alerts"))
            .ToLookup(told => told.GetProperty("id").GetString());
        List<MonitorEvent> events = site.Read(sql => sql.Events()).ConvertAll(stored => stored.Event);
        Dictionary<string, int> revisions = events
            .Select(known => (known.Id, known.Revision))
            .Concat(site.Alerts.Select(alert => (alert.Id, alert.Revision)))
            .ToDictionary();

        Assert.Equal(revisions.Keys.Order(), received.Select(copies => copies.Key).Order());
        Assert.All(received, copies =>
        {
            int[] heard = [.. copies.Select(told => told.GetProperty("revision").GetInt32())];
            Assert.Equal(heard.Order(), heard);
            Assert.Equal(revisions[copies.Key], heard[^1]);

            // A repeat is harmless only if it says the same.
            Assert.Equal(heard.Distinct().Count(), copies.Select(told => told.GetRawText()).Distinct().Count());
        });
    }
}
