namespace LeakEdge.Hydraulics;

/// <summary>
/// US customary units in SI. EPANET states its constants in feet and cubic feet per second, and models are
/// calibrated against those, so ours are converted from the same figures.
/// </summary>
internal static class Customary
{
    public const double Foot = 0.3048;
    public const double Inch = Foot / 12;
    public const double CubicFoot = Foot * Foot * Foot;
    public const double Gravity = 32.2 * Foot;
}
