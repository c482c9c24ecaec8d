using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Tests;

/// <summary>A simulated logger and the least gateway that follows docs/protocol.md.</summary>
internal sealed class Rig
{
    public static readonly DateTimeOffset Start = new(2026, 3, 2, 0, 0, 0, TimeSpan.Zero);

    public Rig(params SimulatedSensor[] sensors)
        : this(1, [], sensors) { }

    public Rig(int seed, string[] settings, params SimulatedSensor[] sensors)
    {
        Logger = new SimulatedLogger(
            new SimulatedLoggerOptions
            {
                Seed = seed,
                Start = Start,
                Sensors =
                    sensors.Length > 0 ? sensors : [SimulatedSensor.Pressure(Ramp), SimulatedSensor.Flow(_ => 0.02)],
                Enrolment = new Enrolment("pit-7", "a-long-secret", "localhost"),
                Link = new MemoryLink(Answer),
                Settings = settings,
            }
        );
    }

    public SimulatedLogger Logger { get; }

    public SimulatedBoard Board => Logger.Board;

    public bool KnowsTime { get; set; } = true;

    public Action<Upload, Reply> Amend { get; set; } = (_, _) => { };

    public List<(DateTimeOffset At, Upload Upload)> Uploads { get; } = [];

    public SortedDictionary<(uint Journal, int Sequence), (HourRecord Record, RecordTime Time)> Store { get; } = [];

    public List<HourRecord> Records => [.. Store.Values.Select(stored => stored.Record)];

    public LoggerStatus Status => Uploads.Last(sent => sent.Upload.Status is not null).Upload.Status;

    /// <summary>Rises 0.1 m an hour from 20 m, and wraps after 30 days, so that a value tells when it was measured.</summary>
    public static double Ramp(DateTimeOffset time) => 20 + (time - Start).TotalHours % 720 / 10;

    public void RunTo(double hours) => Logger.RunUntil(Start.AddHours(hours));

    public byte[] Answer(byte[] frame)
    {
        Upload upload = Upload.Decode(frame);
        Uploads.Add((Logger.Now, upload));
        Reply reply = Reply.To(upload);
        reply.TimeSeconds = KnowsTime ? Logger.Now.ToUnixTimeSeconds() : 0;
        foreach (HourRecord record in upload.Records)
        {
            RecordTime time = RecordTime.Repair(upload, record, KnowsTime ? Logger.Now : null);
            if (time.Quality == TimeQuality.Wait)
            {
                break;
            }

            Store.TryAdd((upload.JournalId, record.Sequence), (record, time));
            reply.AcknowledgedSequence = record.Sequence;
        }

        Amend(upload, reply);
        return reply.Encode();
    }

    /// <summary>Every dated record of a <see cref="Ramp"/> was measured within this many hours of the middle of its hour.</summary>
    public void AssertTimesAreTrue(double withinHours = 1.05)
    {
        foreach (
            (HourRecord record, RecordTime time) in Store.Values.Where(stored =>
                stored.Time.Quality != TimeQuality.Uncertain
            )
        )
        {
            double error = (record.Channels[0].MeanSi() - Ramp(time.Hour.AddMinutes(30))) * 10;
            Assert.True(
                Math.Abs(error) <= withinHours,
                $"record {record.Sequence} ({record.Marks}, {time}) is {error:F2} h out"
            );
        }
    }

    public void AssertNothingIsMissing() =>
        Assert.Equal(
            Enumerable.Range(1, Logger.InspectJournal().Records[^1].Sequence),
            Store.Keys.Select(key => key.Sequence)
        );
}
