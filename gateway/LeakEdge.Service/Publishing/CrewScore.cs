using LeakEdge.Events;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Publishing;

/// <summary>
/// How the site's advice has fared over its whole life. Its JSON goes upstream, so names never change.
/// </summary>
/// <param name="Advised">Leaks for which a crew was advised.</param>
/// <param name="Reported">Leaks with a verdict or a search.</param>
/// <param name="WithKnownPipe">Found leaks whose pipe was reported.</param>
/// <param name="FoundInSearchArea">Of those, the ones that lay in the search area as it was first advised.</param>
/// <param name="SearchedInVain">Searches that found nothing.</param>
internal sealed record CrewScore(
    int Advised,
    int Reported,
    int Found,
    int WithKnownPipe,
    int FoundInSearchArea,
    int FalseAlarms,
    int SearchedInVain,
    double SearchedM
)
{
    public static CrewScore Read(Sql sql)
    {
        var reports = sql.Query("SELECT event, json FROM crew_reports WHERE taken_back_at IS NULL", row =>
            (Event: row.Text(0), Report: row.Json<CrewReport>(1))
        );
        List<FoundLeak> placed = sql.FoundLeaks();
        int CountOf(CrewOutcome outcome) => reports.Count(each => each.Report.Outcome == outcome);
        return new CrewScore(
            (int)sql.Integer("SELECT count(*) FROM events WHERE json ->> 'located_at' IS NOT NULL")!,
            reports.DistinctBy(each => each.Event).Count(),
            CountOf(CrewOutcome.Found),
            placed.Count,
            placed.Count(found => found.Leak.SearchArea.Contains(found.Pipe)),
            CountOf(CrewOutcome.False),
            CountOf(CrewOutcome.NothingFound),
            reports.Sum(each => each.Report.SearchedM)
        );
    }
}
