using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

public class DumpTests
{
    private static readonly Lazy<string> Capture = new(() =>
    {
        var rig = new Rig();
        rig.Logger.Radio.InRange = false;
        rig.RunTo(50.2);
        return rig.Logger.Type("status", "dump", "time 2026-03-04 02:12", "dump");
    });

    [Fact]
    public void A_logger_that_never_had_the_time_dumps_true_times_once_it_is_told()
    {
        Assert.Contains("error: the clock is not set", Capture.Value);
        WalkByDump dump = Assert.Single(WalkByDump.Parse(Capture.Value));

        Assert.Equal("pit-7", dump.LoggerId);
        Assert.Empty(dump.Problems);
        var dated = dump
            .Uploads.SelectMany(upload => upload.Records.Select(record => RecordTime.Repair(upload, record, null)))
            .ToList();
        Assert.Equal(
            Enumerable.Range(0, 50).Select(hour => new RecordTime(Rig.Start.AddHours(hour), TimeQuality.Repaired)),
            dated.Take(50)
        );
    }

    [Theory]
    [InlineData("\r\n")]
    [InlineData("\r")]
    [InlineData(" \r\0\n\n")]
    public void Any_terminal_s_line_ends_will_do_and_a_file_may_hold_several_dumps(string lineEnd)
    {
        IReadOnlyList<WalkByDump> dumps = WalkByDump.Parse((Capture.Value + Capture.Value).Replace("\n", lineEnd));

        Assert.Equal(2, dumps.Count);
        Assert.All(dumps, dump => Assert.Equal((0, 5), (dump.Problems.Count, dump.Uploads.Count)));
    }

    [Fact]
    public void Noise_is_always_reported_and_never_changes_a_record()
    {
        string text = Capture.Value[Capture.Value.IndexOf(DumpWriter.Opening, StringComparison.Ordinal)..];
        string[] good = [.. WalkByDump.Parse(text)[0].Uploads.Select(upload => Convert.ToHexString(upload.Encode()))];
        var random = new Random(5);
        int reported = 0;
        for (int i = 0; i < 1000; i++)
        {
            int at = random.Next(text.Length);
            string noisy = random.Next(4) switch
            {
                0 => text[..at],
                1 => text.Remove(at, Math.Min(random.Next(1, 900), text.Length - at)),
                2 => text.Insert(at, ((char)random.Next(256)).ToString()),
                _ => text.Remove(at, 1).Insert(at, ((char)random.Next(256)).ToString()),
            };
            foreach (WalkByDump dump in WalkByDump.Parse(noisy))
            {
                string[] found = [.. dump.Uploads.Select(upload => Convert.ToHexString(upload.Encode()))];
                Assert.All(found, frame => Assert.Contains(frame, good));
                Assert.True(found.Length == 0 || dump.LoggerId == "pit-7", $"case {i}");
                Assert.True(dump.Problems.Count > 0 || found.SequenceEqual(good), $"case {i} lost frames silently");
                reported += dump.Problems.Count > 0 ? 1 : 0;
            }
        }

        Assert.True(reported > 850);
    }

    [Fact]
    public void A_damaged_line_is_named_and_costs_only_its_frame()
    {
        string[] lines = Capture.Value.Split('\n');
        int index = Array.FindLastIndex(lines, line => line.StartsWith(':'));
        lines[index] = lines[index].Insert(9, "~");

        WalkByDump dump = WalkByDump.Parse(string.Join('\n', lines))[0];

        Assert.Equal(index + 1, Assert.Single(dump.Problems).Line);
        Assert.Equal(4, dump.Uploads.Count);
    }

    [Fact]
    public void A_newer_dump_is_refused_by_its_version() =>
        Assert.Contains("version 2", WalkByDump.Parse("LEAKEDGE-DUMP 2 something new\n")[0].Problems[0].Cause);

    [Fact]
    public void A_dump_releases_nothing_and_can_reach_back_past_what_was_sent()
    {
        var rig = new Rig();
        rig.RunTo(27.2);
        int Count(string command) =>
            WalkByDump.Parse(rig.Logger.Type(command))[0].Uploads.Sum(upload => upload.Records.Length);

        Assert.Equal([3, 3, 24, 27], [Count("dump"), Count("dump"), Count("dump 1"), Count("dump all")]);
    }
}
