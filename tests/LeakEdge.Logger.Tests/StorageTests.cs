using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;
using LeakEdge.Tests;

namespace LeakEdge.Logger.Tests;

public class StorageTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_torn_write_at_every_write_loses_no_record_and_repeats_none(bool clockSurvives)
    {
        // Hours close, the state's ring turns, and settings and a profile come down.
        static Rig Play(int seed, int cutAt, bool clockSurvives)
        {
            var rig = new Rig(seed, ["call.minutes=60"]);
            rig.Amend = (upload, reply) =>
            {
                reply.Settings = rig.Logger.Now.Hour >= 2 ? "ch2.scale=0.5\nch2.span=1.25\noversample=4" : null;
                reply.Profile = new ExpectedProfile(2);
                reply.Profile.Set(0, rig.Logger.Now.Hour, 20_000, 5000);
            };
            rig.RunTo(0.01);
            rig.Logger.CutPowerAtWrite(cutAt, TimeSpan.FromSeconds(20), clockSurvives);
            rig.RunTo(5.7);
            return rig;
        }

        int cutAt = 1;
        for (Rig rig; (rig = Play(cutAt, cutAt, clockSurvives)).Board.PowerCuts == 1; cutAt++)
        {
            rig.Logger.Type("link");
            rig.AssertNothingIsMissing();
            rig.AssertTimesAreTrue(withinHours: 0.6);
            Assert.DoesNotContain(rig.Store.Values, stored => stored.Time.Quality == TimeQuality.Uncertain);

            // The sample under way may be lost, or taken again; an hour stored twice would count six more.
            int[] samples =
            [
                .. Enumerable
                    .Range(0, 5)
                    .Select(hour =>
                        rig.Store.Values.Where(stored => stored.Time.Hour.Hour == hour)
                            .Sum(stored => stored.Record.Channels[0].SampleCount)
                    ),
            ];
            Assert.True(
                samples.Sum() is >= 29 and <= 31 && samples.Min() >= 5,
                $"cut at write {cutAt}: {string.Join(' ', samples)}"
            );
            Assert.All(rig.Records, record => Assert.Contains(record.Channels[1].Mean, (int[])[20_000, 12_500]));
            Assert.Equal(12_500, rig.Records[^1].Channels[1].Mean);
            Assert.Equal((1, 0, 0), (rig.Status.Restarts, rig.Status.DroppedRecords, rig.Status.FailedWakes));
        }

        Assert.True(cutAt > 55, $"only {cutAt} writes");
    }

    [Fact]
    public void A_snapshot_is_the_old_value_or_the_new_whatever_is_torn()
    {
        var random = new Random(6);
        SimulatedBoard board = AwakeBoard(6);
        byte[] stored = null;
        int tears = 0;
        for (int i = 0; i < 3000; i++)
        {
            var value = new byte[random.Next(3) == 0 ? random.Next(2600) : random.Next(200)];
            random.NextBytes(value);
            board.Flash.CutAtOperation = board.Flash.Operations + random.Next(1, 5);
            bool torn =
                Record.Exception(() => new SnapshotStore(board.Flash, 0, 2).Save(value)) is BoardStoppedException;
            board.PowerOnBare();
            byte[] loaded = new SnapshotStore(board.Flash, 0, 2).Load();
            Assert.True(Same(loaded, value) || (torn && Same(loaded, stored)), $"step {i}");
            stored = loaded;
            tears += torn ? 1 : 0;
        }

        Assert.True(tears > 500);
    }

    [Fact]
    public void The_journal_keeps_every_finished_append_through_tears_and_laps()
    {
        var random = new Random(7);
        SimulatedBoard board = AwakeBoard(7);
        var journal = new Journal(board.Flash, 9, 0, 1);
        int finished = 0;
        while (journal.Generation < 2.5 * FlashLayout.JournalPages)
        {
            // Often enough to hit erases and page headers as well as records.
            board.Flash.CutAtOperation = board.Flash.Operations + random.Next(1, 12);
            Assert.Throws<BoardStoppedException>(void () =>
            {
                for (; ; finished++)
                {
                    journal.Append(Hour(finished + 1, channels: 4));
                }
            });
            board.PowerOnBare();
            journal = new Journal(board.Flash, 9, Math.Max(0, journal.Generation - random.Next(3)), 1);
            Assert.InRange(journal.NextSequence - 1, finished, finished + 1);
            finished = journal.NextSequence - 1;
        }

        HourRecord[] kept = journal.Read(1, 10_000);
        Assert.Equal(finished, kept[^1].Sequence);
        Assert.True(kept.Length > 0.75 * Journal.Capacity(4));
        Assert.All(kept, record => Assert.Equal(record.Sequence, record.Channels[3].Mean));
    }

    [Fact]
    public void A_full_journal_holds_over_180_days_drops_the_oldest_and_says_how_many()
    {
        var rig = new Rig(1, ["sample.minutes=60", "oversample=1"]);
        rig.RunTo(1);
        rig.Logger.Radio.InRange = false;
        rig.RunTo(240 * 24);
        rig.Logger.Radio.InRange = true;
        rig.RunTo(241 * 24);

        Assert.Equal(256 * 1024, FlashLayout.PageCount * FlashLayout.PageSize);
        Assert.Equal(222, Journal.Capacity(2) / 24);
        int first = rig.Records[0].Sequence;
        Assert.InRange(240 * 24 - first, Journal.Capacity(2) - 24, Journal.Capacity(2) + 97);
        Assert.Equal(first - 1, rig.Status.DroppedRecords);
        Assert.Equal(Enumerable.Range(first, rig.Store.Count), rig.Records.Select(record => record.Sequence));
        Assert.True(rig.Records[^1].Sequence > 240 * 24 + 12);
        rig.AssertTimesAreTrue();
    }

    [Fact]
    public void A_decayed_record_is_counted_as_dropped_and_does_not_block_the_rest()
    {
        var rig = new Rig();
        rig.RunTo(3.5);
        rig.Board.Flash.Poke(FlashLayout.JournalPage, 17 + 42 + 20, 0x55);
        rig.RunTo(8.5);

        Assert.Equal([1, 3, 4, 5, 6, 7, 8], rig.Records.Select(record => record.Sequence));
        Assert.Equal(1, rig.Status.DroppedRecords);
    }

    [Theory]
    [InlineData(FlashLayout.JournalPage + 1)]
    [InlineData(FlashLayout.StatePage + 1)]
    public void A_worn_page_is_stepped_over(int page)
    {
        var rig = new Rig();
        rig.Board.Flash.WornPage = page;
        rig.RunTo(104.2);

        rig.AssertNothingIsMissing();
        Assert.Equal((104, 0), (rig.Store.Count, rig.Status.FailedWakes));
    }

    [Fact]
    public void With_its_state_lost_a_logger_goes_on_in_the_same_journal_without_reusing_a_number()
    {
        var rig = new Rig();
        rig.RunTo(6.2);
        for (int page = 0; page < FlashLayout.StatePages; page++)
        {
            rig.Board.Flash.Poke(FlashLayout.StatePage + page, 4, 0x77);
        }

        rig.RunTo(12.2);

        rig.AssertNothingIsMissing();
        rig.AssertTimesAreTrue();
        Assert.Equal(Enumerable.Range(0, 12), rig.Store.Values.Select(stored => stored.Time.Hour.Hour).Distinct());
    }

    [Fact]
    public void A_wiped_logger_starts_a_new_journal_and_keeps_no_secret()
    {
        var rig = new Rig();
        rig.RunTo(5);
        uint before = rig.Logger.InspectJournal().JournalId;

        Assert.Contains("error: this erases", rig.Logger.Type("wipe"));
        Assert.Contains("0 records made", rig.Logger.Type("wipe everything", "status"));

        Assert.NotEqual(before, rig.Logger.InspectJournal().JournalId);
        Assert.Equal(-1, Image(rig.Board).AsSpan().IndexOf("a-long-secret"u8));
    }

    [Fact]
    public void Flash_from_newer_firmware_is_refused_and_left_alone()
    {
        var rig = new Rig();
        rig.RunTo(2);
        byte[] header = rig.Board.Flash.Peek(FlashLayout.StatePage, 0, 7);
        header[0] = 2;
        int crc = Crc.Compute16(header, 0, 7);
        foreach ((int offset, byte value) in ((byte[])[.. header, (byte)crc, (byte)(crc >> 8)]).Index())
        {
            rig.Board.Flash.Poke(FlashLayout.StatePage, offset, value);
        }

        byte[] before = Image(rig.Board);
        rig.RunTo(4);

        Assert.Contains("the flash is version 2", rig.Logger.Type("status"));
        Assert.Equal(before, Image(rig.Board));
    }

    [Fact]
    public void Flash_of_version_1_still_opens_whole()
    {
        // Lines of page, offset and bytes. The logger had run 6.5 hours, and its gateway has the first four.
        var rig = new Rig(1, []);
        var board = new SimulatedBoard(2, Rig.Start.AddHours(6.5).ToUnixTimeSeconds());
        foreach (
            string[] words in File.ReadLines(Checkout.PathOf("tests/LeakEdge.Logger.Tests/Stored/flash-v1.txt"))
                .Select(line => line.Split(' '))
        )
        {
            foreach ((int index, byte value) in Convert.FromHexString(words[2]).Index())
            {
                board.Flash.Poke(int.Parse(words[0], null), int.Parse(words[1], null) + index, value);
            }
        }

        rig.KnowsTime = false;
        board.Radio.Link = new MemoryLink(rig.Answer);
        List<string> lines = [];
        board.RunConsole(new ScriptedTerminal("get\rset ch1.height=1\runlock 2468\rlink\r", lines.Add));

        Assert.Contains("ch1.height      = 0.35", lines);
        Assert.Contains("error: locked; type: unlock <PIN>", lines);
        Assert.Contains("ok: unlocked", lines);
        Assert.Equal(
            [(5, 6), (6, 6), (7, 3)],
            rig.Records.Select(record => (record.Sequence, record.Channels[0].SampleCount))
        );
        Assert.Equal([4, 5, 6], rig.Store.Values.Select(stored => stored.Time.Hour.Hour));
        Assert.All(rig.Records, record =>
            Assert.Equal((20_000, 1000), (record.Channels[1].Mean, record.Channels[1].Residual))
        );
        Assert.InRange(rig.Records[0].Channels[0].Mean, 20_780, 20_820);
    }

    [Fact]
    public void Version_1_of_the_state_s_extension_still_opens_whole()
    {
        const string Head = "0113050201";
        const string LoRaWan =
            "0500"
            + "00000000"
            + "00FF5A69"
            + "00FF5A69"
            + "00FF5A69"
            + "1027"
            + "020100"
            + "0A0100"
            + "810100"
            + "0C0D0B"
            + "78563412"
            + "0200ABCD";
        const string Pulses = "080100" + "F0FFFF" + "000000" + "00FF5A69" + "A8FC5A69" + "60E316000000" + "0000000000";
        byte[] stored = [.. new LoggerState(7).ToBytes(1)[..^5], .. Convert.FromHexString(Head + LoRaWan + Pulses)];

        var state = LoggerState.FromBytes(stored);

        LoRaWanState link = state.LoRaWan;
        Assert.Equal(
            (true, 5, 2, 1),
            (state.RestartedForWifi, state.Clock.Epoch, state.IdleVisits, state.FailedChannels)
        );
        Assert.Equal(
            (true, 266, 129, 12, 0x12345678u),
            (link.IsSetUp, link.WantedFrom, link.Wanted, link.MarginDb, link.TransferId)
        );
        state.Channels[0].Pulses.Book(state.Channels[0], 1_767_567_600, isSample: true);
        Assert.Equal(2500, state.Channels[0].Summarise().Mean);
        Assert.Equal(stored, LoggerState.FromBytes(stored).ToBytes(1));
    }

    private static bool Same(byte[] one, byte[] other) =>
        one is null ? other is null : other is not null && one.SequenceEqual(other);

    private static byte[] Image(SimulatedBoard board) =>
        [
            .. Enumerable
                .Range(0, FlashLayout.PageCount)
                .SelectMany(page => board.Flash.Peek(page, 0, FlashLayout.PageSize)),
        ];

    private static SimulatedBoard AwakeBoard(int seed)
    {
        var board = new SimulatedBoard(seed, 0);
        board.PowerOnBare();
        return board;
    }

    private static HourRecord Hour(int mean, int channels) =>
        new() { Channels = [.. Enumerable.Range(0, channels).Select(_ => new ChannelHour { Mean = mean })] };
}
