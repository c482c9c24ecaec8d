using LeakEdge.Packs;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Settings;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// The little that bought loggers need of the pack: what is plausible at this site, and how fine a reading must be.
/// </summary>
internal sealed class SiteScale
{
    private readonly bool _hasModel;
    private readonly Dictionary<string, (Sensor Sensor, double LeakResponseM)> _sensors = [];

    /// <param name="pack">Null while the file is damaged; nothing is then known.</param>
    public SiteScale(SitePack? pack)
    {
        PackId = pack?.Id;
        if (pack is null)
        {
            return;
        }

        _hasModel = pack.HasModel;
        foreach (var (channel, sensor) in pack.Sensors.Index())
        {
            _sensors[sensor.Id] = (sensor, pack.HasModel ? LargestResponseM(pack, channel) : 0);
        }

        if (pack.HasModel)
        {
            (UsualLeakM3s, MeanDemandM3s) = (pack.UsualLeakM3s, pack.Plan.MeanDemandM3s);
        }
    }

    public string? PackId { get; }

    public double UsualLeakM3s { get; }

    public double MeanDemandM3s { get; } = double.PositiveInfinity;

    public SensorKind? KindOf(string sensor) => _sensors.TryGetValue(sensor, out var known) ? known.Sensor.Kind : null;

    /// <summary>
    /// What to add to a reading to make it one against the air. How the sensor's files are written does not matter
    /// here.
    /// </summary>
    public double ZeroSi(string sensor) =>
        _sensors.TryGetValue(sensor, out var known) && known.Sensor.Reference == PressureReference.Absolute
            ? -AirPressure.StandardM
            : 0;

    /// <summary>
    /// A pressure's step is too coarse if the usual leak moves the sensor by less, wherever it opens. A flow's is
    /// if one step, over an hour for a total, is more than a quarter of that leak. Null if the step will do.
    /// </summary>
    public string? JudgeStep(BoughtSensor bought, double stepSi)
    {
        if (!_hasModel || !_sensors.TryGetValue(bought.Id, out var known))
        {
            return null;
        }

        string leak = FormattableString.Invariant($"a leak of {UsualLeakM3s * 1000:0.0#} L/s");
        if (bought.Quantity == Quantity.Flow)
        {
            double stepM3s = bought.IsTotal ? stepSi / 3600 : stepSi;
            string blurs = FormattableString.Invariant(
                $"{bought.Id}: its step is too coarse for this site: an hour's flow moves in steps of {stepM3s * 1000:0.0#} L/s, which blurs {leak}"
            );
            return stepM3s <= UsualLeakM3s / 4 ? null : blurs;
        }

        string hides = FormattableString.Invariant(
            $"{bought.Id}: its step of {stepSi * 1000:0} mm is too coarse for this site, where {leak} moves it by {known.LeakResponseM * 1000:0} mm at most"
        );
        return known.Sensor.Kind != SensorKind.Pressure || stepSi <= known.LeakResponseM ? null : hides;
    }

    /// <summary>
    /// How far the usual leak moves a sensor at the mean demand, if it opens where that sensor feels it most.
    /// </summary>
    private static double LargestResponseM(SitePack pack, int channel)
    {
        int point = pack.Plan.Points.Index().MinBy(each => Math.Abs(each.Item.DemandFactor - 1)).Index;
        float[] byGroup = new float[pack.Signatures.GroupCount];
        pack.Signatures.ReadRow(layer: 0, point, channel, byGroup);
        return byGroup.Select(Math.Abs).DefaultIfEmpty().Max() * pack.UsualLeakM3s;
    }
}
