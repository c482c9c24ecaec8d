using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Locating;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>Decides which causes are worth telling, and when a leak is worth a crew. Small or doubtful causes are followed in silence.</summary>
internal sealed class Reporter(SitePack pack, MonitorState state, EventBook book, Locator? otherMethod)
{
    public const int UnsteadyNoticesAWeek = 12;

    private const int LeastLeakHours = 24;
    private const int LeastGrowingHours = 108;
    private const double BurstNoiseShare = 0.08;
    private const int LeastBurstHours = 6;
    private const int LeastFaultHours = 8;
    private const int LeastOperationHours = 12;

    /// <summary>A change below this share of the demand is as likely a customer's, however clearly it shows.</summary>
    private const double LeastLeakShare = 0.008;

    private const double LeastSensorErrorM = 0.1;
    private const double LeastHeadChangeM = 0.2;

    private const double SureLogOdds = 12;

    /// <summary>When surprises keep coming, the network is not behaving as learned. That is told once, and no crew is sent until it calms.</summary>
    public void SetUnsteady(int noticesThisWeek, int now)
    {
        MonitorEvent? told = book.Find(state.UnsteadyEventId);
        if (told is null && noticesThisWeek >= UnsteadyNoticesAWeek)
        {
            DateTimeOffset time = Hours.TimeOf(now + 1);
            book.Put(
                new OperationEvent
                {
                    Id = state.UnsteadyEventId = book.NewId("operation", now),
                    Summary = Words.Unsteady,
                    StartedAt = time,
                    DetectedAt = time,
                },
                true
            );
        }
        else if (told is not null && noticesThisWeek <= UnsteadyNoticesAWeek / 2)
        {
            book.Put(told with { EndedAt = Hours.TimeOf(now + 1) }, true);
            state.UnsteadyEventId = null;
        }
    }

    public bool HasAdvised(Cause cause) => book.Find(cause.EventId) is LeakEvent { LocatedAt: not null };

    public bool HasToldOfLeak(Cause cause) => book.Find(cause.EventId) is LeakEvent;

    /// <summary>After a fresh diagnosis, which the watch's contrast still describes.</summary>
    public void Update(Cause cause, Diagnosis diagnosis, Watch watch, int now)
    {
        MonitorEvent? told = book.Find(cause.EventId);
        if (told is not null && (told is LeakEvent) != (cause.Kind == CauseKind.Leak))
        {
            Withdraw(cause, "later readings point to " + Words.Describe(diagnosis.Best), now);
            told = null;
        }

        bool isSure = diagnosis.LogOdds >= SureLogOdds && now > cause.NoticedHour && state.UnsteadyEventId is null;
        int age = now + 1 - cause.Start;
        if (
            cause.Kind == CauseKind.Leak
            && (
                told is not null
                || (
                    isSure
                    && diagnosis.NewLeak.Probability > 0.7
                    && age >= 4
                    && now - cause.NoticedHour >= SecondThoughtsHours(cause) / 2
                )
            )
        )
        {
            UpdateLeak(cause, (LeakEvent?)told, diagnosis, watch, isSure, now);
        }
        else if (
            cause.Kind == CauseKind.SensorOffset
            && isSure
            && diagnosis.Best.Probability > 0.95
            && age >= LeastFaultHours
            && Size(cause, watch, now) >= (age >= Hours.Day ? 1 : 5)
        )
        {
            (cause.IsLeftOut, cause.LargestError) = (true, cause.AmountAt(now));
            Update(cause, now, diagnosis.Best.LookAlike);
        }
        else if (
            isSure
            && age >= LeastOperationHours
            && told?.EndedAt is null
            && (
                cause.Kind == CauseKind.Unexplained
                || (cause.Kind == CauseKind.HeadChange && Math.Abs(cause.AmountAt(now)) >= LeastHeadChangeM)
            )
        )
        {
            double? change = cause.Kind == CauseKind.HeadChange ? Math.Round(cause.AmountAt(now), 2) : null;
            Put(
                cause,
                told is null,
                new OperationEvent
                {
                    Id = cause.EventId ?? book.NewId("operation", now),
                    Revision = told?.Revision ?? 0,
                    Summary = Words.Operation(cause.Element, change),
                    StartedAt = Hours.TimeOf(cause.Start),
                    DetectedAt = told?.DetectedAt ?? Hours.TimeOf(now + 1),
                    Element = cause.Element,
                    ChangeM = change,
                    Reasons = Explainer.Explain(pack, watch, diagnosis, null),
                }
            );
        }
    }

    /// <summary>After a change in a cause's size alone, or when a sensor is first left out.</summary>
    public void Update(Cause cause, int now, string? lookAlike = null)
    {
        if (book.Find(cause.EventId) is LeakEvent leak)
        {
            book.Put(
                Words.Summarised(Current(leak, cause, now), pack),
                Math.Abs((1000 * cause.FlowAt(now)) - leak.Latest.FlowLps) > 0.25 * leak.Latest.FlowLps
            );
        }
        else if (cause.IsLeftOut)
        {
            Withdraw(cause, "it was a faulty sensor", now);
            (string unit, double perSi) = pack.Plan.DisplayUnitOf(pack.IndexOfSensor(cause.Element));
            SensorFaultMode mode =
                cause.IsStuck ? SensorFaultMode.Stuck
                : cause.Rises[0].Peak - cause.Start > 4 ? SensorFaultMode.Drift
                : SensorFaultMode.Jump;
            double error = Math.Round(cause.LargestError * perSi, 2);
            Put(
                cause,
                true,
                new SensorFaultEvent
                {
                    Id = book.NewId("fault", now),
                    Summary =
                        Words.Fault(cause.Element!, mode, error, unit)
                        + (
                            lookAlike is null
                                ? ""
                                : $" If instead the setting of {lookAlike} was changed, declare that."
                        ),
                    StartedAt = Hours.TimeOf(cause.Start),
                    DetectedAt = Hours.TimeOf(now + 1),
                    Sensor = cause.Element!,
                    Fault = mode,
                    Error = error,
                }
            );
        }
    }

    public void Close(Cause cause, int now)
    {
        if (book.Find(cause.EventId) is { EndedAt: null } told)
        {
            DateTimeOffset end = Hours.TimeOf(cause.End!.Value);
            book.Put(
                told is LeakEvent leak
                    ? Words.Summarised(
                        Current(leak, cause, now) with
                        {
                            EndedAt = end,
                            Status = LeakStatus.Repaired,
                        },
                        pack
                    )
                    : told with
                    {
                        EndedAt = end,
                    },
                true
            );
        }
    }

    /// <summary>An operation is over, for the control room, once its effect has been learned.</summary>
    public void CloseIfLearned(Cause cause, int now)
    {
        if (now - cause.Start > Hours.Week && book.Find(cause.EventId) is OperationEvent { EndedAt: null } told)
        {
            book.Put(told with { EndedAt = Hours.TimeOf(now + 1) }, true);
        }
    }

    public void Withdraw(Cause cause, string why, int now)
    {
        if (book.Find(cause.EventId) is { EndedAt: null } told)
        {
            told = told with { EndedAt = Hours.TimeOf(now + 1), Summary = $"Withdrawn: {why}." };
            book.Put(
                told is LeakEvent leak
                    ? leak with
                    {
                        Status = LeakStatus.Dismissed,
                        WaterLostM3 = 0,
                        Growing = false,
                    }
                    : told,
                true
            );
        }

        cause.EventId = null;
    }

    /// <summary>The event with the figures that change by the hour brought up to date.</summary>
    public static LeakEvent Current(LeakEvent leak, Cause cause, int now)
    {
        int last = Math.Min(now, (cause.End ?? int.MaxValue) - 1);
        double lostM3 = 0,
            flowLps = Math.Round(1000 * cause.FlowAt(last), 2);
        for (int hour = cause.Start; hour <= last; hour++)
        {
            lostM3 += cause.FlowAt(hour) * Hours.Seconds;
        }

        return leak with
        {
            StartedAt = Hours.TimeOf(cause.Start),
            FlowLps = leak.LocatedAt is null ? flowLps : leak.FlowLps,
            Latest = leak.Latest with { FlowLps = flowLps },
            WaterLostM3 = Math.Round(lostM3),
            Growing = cause.IsGrowing && cause.AmountAt(now + 1) > cause.AmountAt(now),
        };
    }

    /// <summary>A day's readings take in a night and each pump state. A burst is so loud that more hours would add nothing.</summary>
    private static bool HasWaitedEnough(Cause cause, Diagnosis diagnosis, int now) =>
        diagnosis.NoiseShare < BurstNoiseShare
            ? now + 1 - cause.Start >= LeastBurstHours && now - cause.NoticedHour >= 3
            : now + 1 - cause.Start >= (cause.IsGrowing ? LeastGrowingHours : LeastLeakHours)
                && now - cause.NoticedHour
                    >= Math.Max(LeastLeakHours / (cause.IsGrowing ? 1 : 2), SecondThoughtsHours(cause));

    /// <summary>What took weeks to show is not urgent, and its first reading is often not its last.</summary>
    private static int SecondThoughtsHours(Cause cause) =>
        Math.Min((cause.NoticedHour - cause.Start) / 8, 4 * Hours.Day);

    /// <summary>How likely the leak must be to lie within a walk of the named pipe. Waiting sharpens the answer at first, and then hardly at all.</summary>
    private static double NeededProbability(Cause cause, int now)
    {
        double waitedDays =
            (now - cause.NoticedHour)
            / Math.Max(Hours.Day, cause.IsGrowing ? (cause.NoticedHour - cause.Start) / 3.0 : 0);
        return waitedDays < 0.75 ? 0.93
            : waitedDays < 2 ? 0.8
            : Math.Max(0.45, 0.8 - (0.15 * (waitedDays - 2)));
    }

    private void UpdateLeak(Cause cause, LeakEvent? told, Diagnosis diagnosis, Watch watch, bool isSure, int now)
    {
        LeakLocation own = pack.Pipes.Locate(pack.Pipes.Spread(diagnosis.GroupProbabilities, diagnosis.GroupFlowsM3s));
        LeakLocation location = otherMethod?.Invoke(Explainer.Observe(pack, watch)) is { Count: > 0 } ranking
            ? pack.Pipes.Locate(ranking)
            : own;
        Reasons reasons = Explainer.Explain(pack, watch, diagnosis, location);
        LeakEvent leak = told is not null
            ? told with
            {
                Latest = location,
                Reasons = reasons,
            }
            : new LeakEvent
            {
                Id = book.NewId("leak", now),
                Summary = "",
                StartedAt = Hours.TimeOf(cause.Start),
                DetectedAt = Hours.TimeOf(now + 1),
                Status = LeakStatus.Suspected,
                FlowLps = 0,
                Latest = location,
                Reasons = reasons,
            };
        leak = Current(leak, cause, now);
        bool advises =
            leak.LocatedAt is null
            && isSure
            && HasWaitedEnough(cause, diagnosis, now)
            && cause.FlowAt(now) >= LeastLeakShare * watch.Residuals.Patterns.UsualLeakM3s / SitePack.UsualLeakShare
            && diagnosis.NewLeak.Probability > 0.9
            && own.NearbyProbability >= NeededProbability(cause, now)
            && !(cause.IsGrowing && IsBeingSearched(own.Pipe));
        if (advises)
        {
            leak = leak with
            {
                Status = LeakStatus.Located,
                LocatedAt = Hours.TimeOf(now + 1),
                Pipe = location.Pipe,
                SearchArea = location.SearchArea,
                SearchLengthM = location.SearchLengthM,
            };
        }

        bool hasMoved =
            told is not null
            && (now % Hours.Day == 0 || leak.LocatedAt is not null)
            && !pack.Pipes.AreNear(told.Latest.Pipe, location.Pipe);
        Put(cause, told is null || advises || hasMoved || now % Hours.Week == 0, Words.Summarised(leak, pack));
    }

    /// <summary>A slow rise within an area that is already being searched is most likely the same leak.</summary>
    private bool IsBeingSearched(string pipe) =>
        state.Events.Exists(told =>
            told is LeakEvent { Status: LeakStatus.Located } leak
            && leak.SearchArea.Contains(pipe)
            && pack.Pipes.AreNear(leak.Pipe!, pipe)
        );

    /// <summary>As a multiple of the least error that is worth a technician's visit.</summary>
    private double Size(Cause offset, Watch watch, int now)
    {
        int sensor = pack.IndexOfSensor(offset.Element);
        double least =
            pack.Sensors[sensor].Kind == SensorKind.Flow
                ? 0.02 * Math.Abs(watch.Residuals.Learned.Baseline.Features.InflowMean)
                : LeastSensorErrorM;
        return Math.Abs(offset.AmountAt(now)) / least;
    }

    private void Put(Cause cause, bool isNews, MonitorEvent changed)
    {
        cause.EventId = changed.Id;
        book.Put(changed, isNews);
    }
}
