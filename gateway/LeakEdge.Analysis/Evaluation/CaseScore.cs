using LeakEdge.Events;
using LeakEdge.Methods.Observing;
using LeakEdge.Packs;
using LeakEdge.Simulation.Scenarios;

namespace LeakEdge.Analysis.Evaluation;

/// <summary>How one method did on one simulated leak.</summary>
/// <param name="NamedPipe">
/// The first candidate; null if the method gave no answer, which scores as badly as can be.
/// </param>
/// <param name="DistanceM">
/// From that pipe to the leak's, middle to middle along the mains; their whole length if no path joins them.
/// </param>
/// <param name="Rank">The true pipe's place among the candidates, from 1.</param>
/// <param name="SearchedM">
/// The main that a crew covers if it takes the candidates in order, up to and including the true pipe.
/// </param>
/// <param name="AreaM">The length of the search area that the method advises.</param>
internal sealed record CaseScore(
    int Case,
    string Method,
    bool HasReference,
    string Pipe,
    double FlowLps,
    string? NamedPipe,
    double NamedFlowLps,
    double DistanceM,
    int Rank,
    double SearchedM,
    double AreaM,
    bool IsInArea
)
{
    public static CaseScore Of(
        int number,
        string method,
        LocateRequest request,
        SimulatedLeak leak,
        LocateAnswer? answer
    )
    {
        SitePack pack = request.Pack;
        (int truth, double mainsM) = (pack.Network.FindLink(leak.Pipe), pack.Network.Links.Sum(link => link.Length));
        var missed = new CaseScore(
            number,
            method,
            HasReference: request.Reference is not null,
            leak.Pipe,
            FlowLps: Math.Round(1000 * leak.Flow, 3),
            NamedPipe: null,
            NamedFlowLps: 0,
            DistanceM: Math.Round(mainsM),
            Rank: pack.Network.Links.Count(link => link.IsPipe),
            SearchedM: Math.Round(mainsM),
            AreaM: Math.Round(mainsM),
            IsInArea: false
        );
        if (answer is null)
        {
            return missed;
        }

        LeakLocation location = pack.Pipes.Locate(answer.Ranking);
        int[] passed = [.. answer.Ranking.Select(pipe => pipe.Link).TakeWhile(link => link != truth), truth];
        Dictionary<int, double> distancesM = pack.Pipes.DistancesFrom(truth, double.PositiveInfinity);
        return missed with
        {
            NamedPipe = location.Candidates[0].Pipe,
            NamedFlowLps = location.Candidates[0].FlowLps,
            DistanceM = Math.Round(distancesM.GetValueOrDefault(answer.Ranking[0].Link, mainsM)),
            Rank = passed.Length,
            SearchedM = Math.Round(passed.Sum(pack.Pipes.LengthM)),
            AreaM = location.SearchLengthM,
            IsInArea = location.SearchArea.Contains(leak.Pipe),
        };
    }
}
