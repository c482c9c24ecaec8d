using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

public class ClockTests
{
    [Theory]
    [InlineData(5.0)]
    [InlineData(-5.0)]
    [InlineData(0.75)]
    [InlineData(24 * 365.0)]
    [InlineData(-24 * 365.0)]
    public void Records_after_a_jump_are_repaired_at_the_next_contact_and_those_before_are_left(double hours)
    {
        var rig = new Rig();
        rig.RunTo(5);
        rig.Logger.Radio.InRange = false;
        rig.RunTo(10);
        rig.Logger.JumpClock(TimeSpan.FromHours(hours));
        rig.RunTo(20);
        Assert.Contains("(NOT SET)", rig.Logger.Type("status"));
        rig.Logger.Radio.InRange = true;
        rig.RunTo(36.2);

        rig.AssertNothingIsMissing();
        rig.AssertTimesAreTrue(withinHours: 0.75);
        Assert.All(rig.Store.Values.Take(10), stored => Assert.Equal(TimeQuality.Exact, stored.Time.Quality));
        Assert.All(rig.Store.Values.Skip(10).Take(10), stored =>
            Assert.Equal(TimeQuality.Repaired, stored.Time.Quality)
        );
        Assert.Equal(36, rig.Store.Values.Select(stored => stored.Time.Hour).Distinct().Count());
    }

    [Fact]
    public void A_logger_that_lost_its_clock_calls_at_once_for_the_time()
    {
        var rig = new Rig();
        rig.RunTo(5.5);
        rig.Logger.CutPower(TimeSpan.FromHours(1));
        rig.RunTo(6.52);

        Assert.DoesNotContain("NOT SET", rig.Logger.Type("status"));
        Assert.Equal(1, rig.Status.Restarts);
    }

    [Fact]
    public void A_jump_hidden_in_an_outage_is_repaired_by_the_gateway()
    {
        var rig = new Rig();
        rig.RunTo(6);
        rig.Logger.Radio.InRange = false;
        rig.Logger.JumpClock(TimeSpan.FromHours(7));
        rig.Logger.CutPower(TimeSpan.FromHours(1), clockSurvives: true);
        rig.RunTo(24);
        rig.Logger.Radio.InRange = true;
        rig.RunTo(40.2);

        rig.AssertNothingIsMissing();
        rig.AssertTimesAreTrue(withinHours: 0.6);
        Assert.Contains(rig.Store.Values, stored =>
            stored.Time.Quality == TimeQuality.Repaired && !stored.Record.Has(RecordMarks.TimeRepaired)
        );
    }

    [Theory]
    [InlineData(3.0, 6)]
    [InlineData(0.05, 0)]
    public void Hours_between_two_losses_are_uncertain_unless_little_time_was_lost(double outageHours, int uncertain)
    {
        var rig = new Rig();
        rig.RunTo(5);
        rig.Logger.Radio.InRange = false;
        for (int cut = 0; cut < 2; cut++)
        {
            rig.Logger.CutPower(TimeSpan.FromHours(outageHours));
            rig.Logger.RunFor(TimeSpan.FromHours(outageHours + 5));
        }

        rig.Logger.Radio.InRange = true;
        rig.RunTo(36.2);

        rig.AssertNothingIsMissing();
        rig.AssertTimesAreTrue();
        Assert.Equal(uncertain, rig.Store.Values.Count(stored => stored.Time.Quality == TimeQuality.Uncertain));
    }

    [Fact]
    public void While_neither_side_knows_the_time_the_records_wait_in_the_logger()
    {
        var rig = new Rig { KnowsTime = false };
        rig.RunTo(30);
        Assert.Empty(rig.Store);
        Assert.InRange(rig.Uploads.Count, 8, 16);

        rig.KnowsTime = true;
        rig.RunTo(36.2);

        rig.AssertNothingIsMissing();
        rig.AssertTimesAreTrue(withinHours: 0.6);
    }

    [Fact]
    public void With_a_dead_clock_chip_the_logger_reckons_from_its_sleep_timer_and_calls_no_more_often()
    {
        var rig = new Rig();
        rig.RunTo(5);
        rig.Board.ClockChip.Answers = false;
        rig.RunTo(48.4);

        rig.AssertTimesAreTrue();
        Assert.InRange(rig.Store.Values.Select(stored => stored.Time.Hour).Distinct().Count(), 47, 49);
        Assert.InRange(rig.Logger.Radio.Calls, 12, 20);
        Assert.Contains("the clock chip does not answer", rig.Logger.Type("status").ReplaceLineEndings(" "));
    }

    [Theory]
    [InlineData(-50_000)]
    [InlineData(50_000)]
    public void A_sleep_timer_five_percent_out_loses_no_sample(int errorPpm)
    {
        var rig = new Rig();
        rig.Board.SleepErrorPpm = errorPpm;
        rig.RunTo(24.2);

        Assert.Equal(
            Enumerable.Repeat((6, RecordMarks.CurrentClock), 23),
            rig.Records.Skip(1).Select(record => (record.Channels[0].SampleCount, record.Marks))
        );
    }

    [Fact]
    public void Seeded_mixes_of_every_fault_store_each_record_once_at_its_true_hour()
    {
        int uncertain = 0,
            all = 0;
        for (int seed = 1; seed <= 25; seed++)
        {
            var random = new Random(seed);
            var rig = new Rig(seed, ["sample.minutes=20", "oversample=1"]);
            rig.RunTo(0.1);
            (
                rig.Logger.Radio.UploadLoss,
                rig.Logger.Radio.ReplyLoss,
                rig.Logger.Radio.StaleReplyChance,
                rig.Logger.Radio.PowerCutChance
            ) = (0.1, 0.2, 0.3, 0.02);
            for (int step = 0; step < 12; step++)
            {
                TimeSpan span = TimeSpan.FromMinutes(random.Next(1, 400));
                Action[] faults =
                [
                    () => rig.Logger.CutPower(span, clockSurvives: random.Next(2) == 0),
                    () => rig.Logger.CutPowerAtWrite(random.Next(1, 9), span, clockSurvives: random.Next(2) == 0),
                    () => rig.Logger.JumpClock(span * (random.Next(2) == 0 ? 1 : -1)),
                    () => rig.Logger.Radio.InRange ^= true,
                    () => rig.KnowsTime ^= true,
                ];
                faults[random.Next(faults.Length)]();
                rig.Logger.RunFor(span + TimeSpan.FromHours(random.Next(4, 12)));
            }

            rig.Board.Flash.CutAtOperation = 0;
            (
                rig.Logger.Radio.UploadLoss,
                rig.Logger.Radio.ReplyLoss,
                rig.Logger.Radio.PowerCutChance,
                rig.Logger.Radio.InRange,
                rig.KnowsTime
            ) = (0, 0, 0, true, true);
            rig.Logger.Type("link");
            rig.Logger.Type("link");
            rig.AssertNothingIsMissing();
            rig.AssertTimesAreTrue();
            uncertain += rig.Store.Values.Count(stored => stored.Time.Quality == TimeQuality.Uncertain);
            all += rig.Store.Count;
        }

        Assert.True(uncertain < all / 3, $"{uncertain} of {all}");
    }
}
