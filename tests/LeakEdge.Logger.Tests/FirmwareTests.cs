using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;
using Xunit.Abstractions;

namespace LeakEdge.Logger.Tests;

public class FirmwareTests(ITestOutputHelper output)
{
    [Fact]
    public void The_self_test_passes()
    {
        List<string> lines = [];
        bool passed = SelfTest.Run(lines.Add);
        output.WriteLine(string.Join('\n', lines));
        Assert.True(passed, string.Join('\n', lines));
    }

    [Fact]
    public void A_day_gives_24_hours_of_six_samples_in_six_calls()
    {
        var rig = new Rig();
        rig.RunTo(24.2);

        Assert.Equal(
            Enumerable.Range(0, 24).Select(hour => Rig.Start.AddHours(hour)),
            rig.Store.Values.Select(stored => stored.Time.Hour)
        );
        Assert.All(rig.Records.Skip(1), record =>
        {
            Assert.Equal(RecordMarks.CurrentClock, record.Marks);
            Assert.Equal(6, record.Channels[0].SampleCount);
            Assert.InRange(record.Channels[0].Maximum - record.Channels[0].Minimum, 65, 100);
            Assert.Equal((Quantity.Flow, 20_000), (record.Channels[1].Quantity, record.Channels[1].Mean));
            Assert.Equal(3640, record.BatteryMillivolts);
        });
        rig.AssertTimesAreTrue(withinHours: 0.15);
        Assert.Equal(1 + 6, rig.Logger.Radio.Calls);
    }

    [Fact]
    public void A_fleet_wakes_in_order_of_time_and_a_seed_gives_one_run()
    {
        static (List<DateTimeOffset> Wakes, string Frames) Run()
        {
            Rig[] rigs = [.. Enumerable.Range(1, 5).Select(seed => new Rig(seed, []))];
            List<DateTimeOffset> wakes = [];
            new SimulatedFleet(rigs.Select(rig => rig.Logger)).RunUntil(Rig.Start.AddHours(9), wakes.Add);
            Assert.Equal(5, rigs.Select(rig => rig.Uploads[0].Upload.JournalId).Distinct().Count());
            Assert.All(rigs, rig => Assert.Equal(8, rig.Store.Count));
            return (
                wakes,
                string.Concat(
                    rigs.SelectMany(rig => rig.Uploads).Select(sent => Convert.ToHexString(sent.Upload.Encode()))
                )
            );
        }

        (List<DateTimeOffset> wakes, string frames) = Run();
        Assert.Equal(wakes.Order(), wakes);
        Assert.Equal(frames, Run().Frames);
    }
}
