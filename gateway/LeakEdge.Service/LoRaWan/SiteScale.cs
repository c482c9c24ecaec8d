using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Protocol;
using LeakEdge.Service.Settings;

namespace LeakEdge.Service.LoRaWan;

/// <summary>The little that bought loggers need of the pack: what is plausible at this site, and how fine a reading must be.</summary>
internal sealed class SiteScale
{
    private const double StandardAtmosphereM = 101_325 / 9806.65;

    private readonly Dictionary<string, (Sensor Sensor, double LeakResponseM)> _sensors = [];

    /// <param name="pack">Null while the file is damaged; nothing is then known.</param>
    public SiteScale(SitePack? pack)
    {
        PackId = pack?.Id;
        if (pack is null)
        {
            return;
        }

        (UsualLeakM3s, MeanDemandM3s) = (pack.UsualLeakM3s, pack.Plan.MeanDemandM3s);
        int point = pack.Plan.Points.Index().MinBy(each => Math.Abs(each.Item.DemandFactor - 1)).Index;
        float[] byGroup = new float[pack.Signatures.GroupCount];
        foreach (var (channel, sensor) in pack.Sensors.Index())
        {
            pack.Signatures.ReadRow(layer: 0, point, channel, byGroup);
            _sensors[sensor.Id] = (sensor, byGroup.Select(Math.Abs).DefaultIfEmpty().Max() * UsualLeakM3s);
        }
    }

    public string? PackId { get; }

    public double UsualLeakM3s { get; }

    public double MeanDemandM3s { get; } = double.PositiveInfinity;

    public SensorKind? KindOf(string sensor) => _sensors.TryGetValue(sensor, out var known) ? known.Sensor.Kind : null;

    /// <summary>What to take from a reading to make it one against the air.</summary>
    public double AtmosphereM(string sensor) =>
        _sensors.TryGetValue(sensor, out var known) && known.Sensor.Reference == PressureReference.Absolute
            ? StandardAtmosphereM
            : 0;

    /// <summary>
    /// A pressure's step is too coarse if the usual leak moves the sensor by less, wherever it opens. A flow's is
    /// if one step, over an hour for a total, is more than a quarter of that leak. Null if the step will do.
    /// </summary>
    public string? JudgeStep(BoughtSensor bought, double stepSi)
    {
        if (!_sensors.TryGetValue(bought.Id, out var known))
        {
            return null;
        }

        string leak = FormattableString.Invariant($"a leak of {UsualLeakM3s * 1000:0.0#} L/s");
        if (bought.Quantity == Quantity.Flow)
        {
            double stepM3s = bought.IsTotal ? stepSi / 3600 : stepSi;
            return stepM3s <= UsualLeakM3s / 4
                ? null
                : FormattableString.Invariant(
                    $"{bought.Id}: its step is too coarse for this site: an hour's flow moves in steps of {stepM3s * 1000:0.0#} L/s, which blurs {leak}"
                );
        }

        return known.Sensor.Kind != SensorKind.Pressure || stepSi <= known.LeakResponseM
            ? null
            : FormattableString.Invariant(
                $"{bought.Id}: its step of {stepSi * 1000:0} mm is too coarse for this site, where {leak} moves it by {known.LeakResponseM * 1000:0} mm at most"
            );
    }
}
