using LeakEdge.Analysis.Losses;
using LeakEdge.Packs;
using LeakEdge.Web.Views;

namespace LeakEdge.Web.Serving;

/// <summary>
/// The running gateway, as the server sees it. Requests call it from several threads at once.
/// A refusal is an <see cref="Input.InputException"/>, and trouble with the disk an <see cref="IOException"/>.
/// </summary>
internal interface ILiveSite
{
    /// <summary>Another object after a swap, and null while the file is damaged.</summary>
    SitePack? Pack { get; }

    DateTimeOffset Now { get; }

    /// <summary>Why the gateway cannot do its work, in a few words that anyone may read; null if it can.</summary>
    string? Failure { get; }

    ISiteJobs Jobs { get; }

    StatusView Status();

    /// <summary>Open ones first, then the newest.</summary>
    IReadOnlyList<EventEntry> Events(bool openOnly, int limit);

    EventEntry? Event(string id);

    /// <summary>
    /// The hours that start from <paramref name="from"/> and before <paramref name="until"/>, in order.
    /// </summary>
    IReadOnlyList<HourValues> Hours(string sensor, DateTimeOffset from, DateTimeOffset until);

    InflowView Inflow(DateTimeOffset from, DateTimeOffset until);

    LossReport Losses(SitePack pack);
}
