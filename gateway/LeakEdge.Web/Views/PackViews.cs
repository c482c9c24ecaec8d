using LeakEdge.Analysis.Planning;
using LeakEdge.Events;
using LeakEdge.Packs;
using LeakEdge.Web.Geography;

namespace LeakEdge.Web.Views;

/// <summary>
/// What follows from a pack. The costly parts are worked out once, when they are first wanted. Any thread may use it.
/// </summary>
internal sealed class PackViews(SitePack pack, CoordinateSystem? system)
{
    private const int MostAdviceKept = 32;

    private readonly Lazy<Drawing> _drawing = new(() => new Drawing(pack.Network, system));
    private readonly Lazy<CoverageView> _coverage = new(() =>
        CoverageView.Of(Analysis.Planning.Coverage.Of(pack), new Conditions())
    );
    private readonly OrderedDictionary<string, NextLoggerView> _advice = [];

    public SitePack Pack => pack;

    public Drawing Drawing => _drawing.Value;

    /// <exception cref="Input.InputException">The model does not converge.</exception>
    public CoverageView Coverage => _coverage.Value;

    public NetworkView Network() => NetworkView.Of(pack, Drawing);

    /// <summary>Worked out again only when the search area changes, and for one leak at a time.</summary>
    /// <exception cref="Input.InputException">The model does not converge.</exception>
    public NextLoggerView NextLogger(LeakEvent leak)
    {
        string key = string.Join('\n', leak.Latest.SearchArea.Order(StringComparer.Ordinal).Prepend(leak.Id));
        lock (_advice)
        {
            if (!_advice.TryGetValue(key, out NextLoggerView? advice))
            {
                IEnumerable<LoggerSiteView> sites =
                    from site in PortableLogger.Advise(pack, leak.Latest)
                    select new LoggerSiteView(site.Junction, site.Street, site.IsHydrant, site.SearchLengthM);
                _advice[key] = advice = new NextLoggerView(leak.Latest.SearchLengthM, [.. sites]);
            }

            if (_advice.Count > MostAdviceKept)
            {
                _advice.RemoveAt(0);
            }

            return advice;
        }
    }
}
