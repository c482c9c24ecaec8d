using static LeakEdge.Hydraulics.Customary;

namespace LeakEdge.Hydraulics.Inp;

/// <summary>What one of the file's units is in SI. The flow unit decides between US and metric for all but pressure.</summary>
internal sealed class InpUnits(string flowUnit, string? pressureUnit, double specificGravity)
{
    private const double UsGallon = 231 * Inch * Inch * Inch;
    private const double Day = TimeOptions.SecondsPerDay;

    // EPANET's rounded figures: a valve set in psi must hold the head that it holds there.
    private const double PsiPerFoot = 0.4333;
    private const double KilopascalsPerPsi = 6.895;
    private const double BarPerPsi = 0.068948;
    private const double KilowattsPerHorsepower = 0.7457;
    private const double FeetLiftedAtOneCfsPerHorsepower = 8.814;

    public bool IsMetric { get; } = flowUnit is not ("CFS" or "GPM" or "MGD" or "IMGD" or "AFD");

    public double Flow { get; } =
        flowUnit switch
        {
            "CFS" => CubicFoot,
            "GPM" => UsGallon / 60,
            "MGD" => 1e6 * UsGallon / Day,
            "IMGD" => 4546.09 / Day,
            "AFD" => 43_560 * CubicFoot / Day,
            "LPS" => 1e-3,
            "LPM" => 1e-3 / 60,
            "MLD" => 1e3 / Day,
            "CMH" => 1.0 / 3600,
            "CMD" => 1 / Day,
            "CMS" => 1,
            _ => throw new ArgumentOutOfRangeException(nameof(flowUnit)),
        };

    public double Length => IsMetric ? 1 : Foot;

    public double Volume => Length * Length * Length;

    public double Diameter => IsMetric ? 1e-3 : Inch;

    /// <summary>Darcy-Weisbach roughness is in millimetres or thousandths of a foot.</summary>
    public double RoughnessHeight => Length / 1000;

    /// <summary>Head times flow, in m⁴/s, that a kilowatt or a horsepower gives.</summary>
    public double Power => FeetLiftedAtOneCfsPerHorsepower * Foot * CubicFoot / (IsMetric ? KilowattsPerHorsepower : 1);

    /// <summary>Metres of head. Specific gravity matters only to units of force.</summary>
    public double Pressure =>
        pressureUnit switch
        {
            "PSI" => Psi,
            "KPA" => Psi / KilopascalsPerPsi,
            "BAR" => Psi / BarPerPsi,
            "METERS" => 1,
            "FEET" => Foot,
            _ => EmitterPressure,
        };

    /// <summary>Emitters are stated per metre or per psi, whatever the PRESSURE option says.</summary>
    public double EmitterPressure => IsMetric ? 1 : Psi;

    private double Psi => Foot / (PsiPerFoot * specificGravity);

    public double Setting(LinkKind kind) =>
        kind switch
        {
            LinkKind.PressureReducingValve or LinkKind.PressureSustainingValve or LinkKind.PressureBreakerValve =>
                Pressure,
            LinkKind.FlowControlValve => Flow,
            _ => 1,
        };
}
