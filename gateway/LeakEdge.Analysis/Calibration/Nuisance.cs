using LeakEdge.Analysis.Readings;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.Calibration;

internal enum NuisanceKind
{
    /// <summary>Of a pressure gauge.</summary>
    Offset,

    /// <summary>Of a flow gauge, as a share.</summary>
    Gain,

    /// <summary>Of a valve or reservoir, numbered as in <see cref="Correction.HeadShiftsM"/>.</summary>
    Head,

    /// <summary>Of a tank, by node.</summary>
    Level,

    /// <summary>The head that a pump adds, by link.</summary>
    Lift,
}

/// <summary>An unknown that moves the readings and must not be blamed on roughness or demand.</summary>
/// <param name="UsualSigma">Its spread when all is well.</param>
/// <param name="FaultSigma">Its spread when something is wrong; zero if that is not looked for.</param>
internal sealed record Nuisance(NuisanceKind Kind, int Element, double UsualSigma, double FaultSigma = 0)
{
    public static Nuisance[] Of(DrivenModel model)
    {
        Network network = model.Network;
        return
        [
            .. model
                .Gauges.Index()
                .Where(gauge => gauge.Item.Channel < model.Plan.Sensors.Count)
                .Select(gauge =>
                    model.Plan.Sensors[gauge.Item.Channel].Kind == SensorKind.Pressure
                        ? new Nuisance(NuisanceKind.Offset, gauge.Index, ModelErrors.OffsetM, 10)
                        : new Nuisance(NuisanceKind.Gain, gauge.Index, ModelErrors.MeterGain, 0.3)
                ),
            .. model.Week.Valves.Select(valve => new Nuisance(NuisanceKind.Head, valve, 0.02, 5)),
            .. network.Sources.Select(node =>
                network.Nodes[node].Tank is null
                    ? new Nuisance(NuisanceKind.Head, ~node, 0.02, 5)
                    : new Nuisance(NuisanceKind.Level, node, model.HasLevelSensor(node) ? 0.3 : 1.5)
            ),
            .. network
                .Links.Index()
                .Where(link => link.Item.Kind == LinkKind.Pump)
                .Select(pump => new Nuisance(NuisanceKind.Lift, pump.Index, 2)),
        ];
    }

    /// <summary>The derivative of the result that <paramref name="sensitivities"/> holds. Zero for an error of a gauge itself.</summary>
    public double Slope(HydraulicSolver solver, Sensitivities sensitivities) =>
        Kind switch
        {
            NuisanceKind.Head => Element < 0 ? sensitivities.ToFixedHead(~Element) : sensitivities.ToSetting(Element),
            NuisanceKind.Level => sensitivities.ToFixedHead(Element),
            NuisanceKind.Lift when solver.Statuses[Element] != LinkStatus.Closed => -sensitivities.ToHeadLoss(Element),
            _ => 0,
        };
}
