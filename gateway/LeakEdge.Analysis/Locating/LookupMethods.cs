using LeakEdge.Analysis.Pack;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Locating;

/// <summary>The methods that the hourly monitor can use, since they need no hydraulic solve.</summary>
internal static class LookupMethods
{
    /// <summary>Null for auto, which is the monitor's own.</summary>
    public static Locator? Find(string method, SitePack pack) => method == "auto"
        ? null
        : throw new InputException($"the method {UserText.Quote(method)} cannot run hourly on {pack.Plan.ModelName}; choose auto");
}
