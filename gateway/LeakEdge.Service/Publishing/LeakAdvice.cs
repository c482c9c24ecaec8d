using LeakEdge.Events;
using LeakEdge.Packs;
using static System.FormattableString;

namespace LeakEdge.Service.Publishing;

// Moving a search on. With p(i) the monitor's chance for pipe i, and S the pipes searched in vain:
//
//   w(i) = 0                                         for i in S
//   w(i) = p(i) + r · prior(i) · exp(−d(i) / 300 m) / Z    otherwise
//
// d is the distance along the mains to the monitor's starting pipe, and Z makes the second terms add up to r. r is the
// chance that the monitor's list leaves over, and at least 5%: a model's errors move a leak to the streets next door.

/// <summary>
/// What the site knows of a leak beyond the monitor: the advice that it has given, and what crews have reported.
/// </summary>
internal static class LeakAdvice
{
    private const double LeastUnlistedChance = 0.05;

    /// <summary>
    /// A crew that was advised stays advised. What the monitor now thinks is in <see cref="LeakEvent.Latest"/>.
    /// </summary>
    public static LeakEvent Keep(LeakEvent leak, LeakEvent? published, SitePack pack)
    {
        if (published?.LocatedAt is null)
        {
            return leak;
        }

        LeakEvent kept = WithAdviceOf(published, leak);
        return leak.Status == LeakStatus.Suspected ? kept with { Summary = Directions(leak.Latest, pack) } : kept;
    }

    public static LeakEvent WithAdviceOf(LeakEvent advised, LeakEvent leak) =>
        leak with
        {
            Status = leak.Status == LeakStatus.Suspected ? LeakStatus.Located : leak.Status,
            StartedAt = leak.StartedAt > advised.LocatedAt ? advised.StartedAt : leak.StartedAt,
            DetectedAt = leak.DetectedAt > advised.LocatedAt ? advised.LocatedAt.Value : leak.DetectedAt,
            LocatedAt = advised.LocatedAt,
            Pipe = advised.Pipe,
            FlowLps = advised.FlowLps,
            SearchArea = advised.SearchArea,
            SearchLengthM = advised.SearchLengthM,
            NearbyProbability = advised.NearbyProbability,
            Waiting = null,
        };

    /// <param name="reports">Those that stand, oldest first.</param>
    public static LeakEvent WithReports(LeakEvent leak, IReadOnlyList<CrewReport> reports, SitePack pack)
    {
        CrewReport? verdict = reports.LastOrDefault(report => report.Outcome != CrewOutcome.NothingFound);
        leak = leak with { CrewReports = reports.Count == 0 ? null : reports, Verdict = VerdictOf(reports) };
        HashSet<string> searched = SearchedInVain(reports);
        if (searched.Count > 0 && MoveOn(leak.Latest, searched, pack) is { } next)
        {
            bool isSought = leak is { EndedAt: null, Verdict: null };
            leak = leak with
            {
                Latest = next,
                Summary = isSought
                    ? $"{Directions(next, pack)} Nothing was found in {searched.Count} other pipes."
                    : leak.Summary,
            };
        }

        if (leak.EndedAt is null && verdict is { Outcome: CrewOutcome.Found, Pipes: [var pipe] })
        {
            string place = pack.Pipes.Describe(pipe);
            return leak with { Summary = Invariant($"Leak of about {leak.Latest.FlowLps:0.#} L/s, found in {place}.") };
        }

        return leak;
    }

    public static OldLeakEvent WithReports(OldLeakEvent leak, IReadOnlyList<CrewReport> reports, SitePack pack)
    {
        HashSet<string> searched = SearchedInVain(reports);
        LeakLocation? next = searched.Count > 0 ? MoveOn(leak.Latest, searched, pack) : null;
        bool isSought = next is not null && leak.EndedAt is null;
        return leak with
        {
            Verdict = VerdictOf(reports),
            Latest = next ?? leak.Latest,
            Summary = isSought
                ? $"{leak.Summary} Nothing was found in {searched.Count} pipes; go on near {pack.Pipes.Describe(next!.Pipe)}."
                : leak.Summary,
        };
    }

    /// <summary>Null if no pipe is left, or the location is of another model.</summary>
    public static LeakLocation? MoveOn(LeakLocation location, IReadOnlySet<string> searched, SitePack pack)
    {
        PipeMap pipes = pack.Pipes;
        int start = pack.Network.FindLink(location.Pipe);
        if (start < 0)
        {
            return null;
        }

        var listed = location.Candidates.ToDictionary(candidate => candidate.Pipe);
        var left = pipes
            .DistancesFrom(start, double.MaxValue)
            .Where(link => pipes.GroupOf(link.Key) >= 0 && !searched.Contains(pipes.Id(link.Key)))
            .ToDictionary();
        if (left.Count == 0)
        {
            return null;
        }

        // Distances count from the nearest pipe that is left, which changes only Z and keeps it from vanishing.
        double nearestM = left.Values.Min();
        double Nearness(int link) => pipes.Prior(link) * Math.Exp((nearestM - left[link]) / PipeMap.WalkM);
        double unlisted = Math.Max(LeastUnlistedChance, 1 - listed.Values.Sum(candidate => candidate.Probability));
        double scale = unlisted / left.Keys.Sum(Nearness);
        RankedPipe Rank(int link)
        {
            PipeCandidate? candidate = listed.GetValueOrDefault(pipes.Id(link));
            double weight = (candidate?.Probability ?? 0) + (scale * Nearness(link));
            return new RankedPipe(link, weight, (candidate?.FlowLps ?? location.FlowLps) / 1000);
        }

        RankedPipe[] ranking = [.. left.Keys.Select(Rank).OrderByDescending(pipe => pipe.Weight)];
        return pipes.Locate(ranking) with { FlowLps = location.FlowLps };
    }

    private static LeakVerdict? VerdictOf(IReadOnlyList<CrewReport> reports) =>
        reports.LastOrDefault(report => report.Outcome != CrewOutcome.NothingFound)?.Outcome switch
        {
            CrewOutcome.Found => LeakVerdict.Found,
            CrewOutcome.False => LeakVerdict.False,
            _ => null,
        };

    private static HashSet<string> SearchedInVain(IReadOnlyList<CrewReport> reports) =>
        [.. reports.Where(report => report.Outcome == CrewOutcome.NothingFound).SelectMany(report => report.Pipes)];

    private static string Directions(LeakLocation location, SitePack pack) =>
        Invariant(
            $"Leak of about {location.FlowLps:0.#} L/s near {pack.Pipes.Describe(location.Pipe)}: search {location.SearchLengthM:0} m of main."
        );
}
