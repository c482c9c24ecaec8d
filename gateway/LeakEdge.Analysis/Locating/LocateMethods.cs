using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Input;
using NodaTime;

namespace LeakEdge.Analysis.Locating;

/// <param name="Reference">Leak-free readings; without them, the readings are explained against the model.</param>
/// <param name="LeakCount">How many simultaneous leaks to look for.</param>
internal sealed record LocateRequest(SitePack Pack, HourlyReadings Readings, HourlyReadings? Reference, DateTimeZone TimeZone, int LeakCount = 1)
{
    public Observation Observe(bool followInflow) => new ObservationBuilder(Pack, TimeZone).Build(Readings, Reference, followInflow);
}

/// <param name="Ranking">Every pipe that might hold a single leak, likeliest first.</param>
/// <param name="Leaks">The leaks that together explain the readings best.</param>
/// <param name="Notes">What the method wants a person to know.</param>
internal sealed record LocateAnswer(IReadOnlyList<RankedPipe> Ranking, IReadOnlyList<RankedPipe> Leaks, IReadOnlyList<string> Notes);

/// <summary>The methods behind <c>locate --method</c>.</summary>
internal static class LocateMethods
{
    public const int MostLeaks = 10;

    public static IReadOnlyList<string> Names { get; } = ["auto"];

    public static LocateAnswer Run(string method, LocateRequest request) => method switch
    {
        "auto" => Auto(request),
        _ => throw new InputException($"there is no method {UserText.Quote(method)}; choose from {string.Join(", ", Names)}"),
    };

    private static LocateAnswer Auto(LocateRequest request)
    {
        var method = new AutoMethod(request.Observe(followInflow: true));
        IReadOnlyList<RankedPipe> ranking = method.Rank();
        return new LocateAnswer(
            ranking,
            request.LeakCount > 1 ? method.FindSeveral(request.LeakCount) : [ranking[0]],
            request.Reference is null ? ["With no --reference, the model's own errors count as leakage. On a real network they are usually the larger."] : []);
    }
}
