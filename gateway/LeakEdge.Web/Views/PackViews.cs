using LeakEdge.Analysis.Pack;
using LeakEdge.Web.Geography;

namespace LeakEdge.Web.Views;

/// <summary>What follows from a pack alone. Each part is worked out once, when it is first wanted. Any thread may use it.</summary>
internal sealed class PackViews
{
    private readonly Lazy<Drawing> _drawing;

    public PackViews(SitePack pack, CoordinateSystem? system)
    {
        Pack = pack;
        _drawing = new(() => new Drawing(pack.Network, system));
    }

    public SitePack Pack { get; }

    public Drawing Drawing => _drawing.Value;

    public NetworkView Network() => NetworkView.Of(Pack, Drawing);
}
