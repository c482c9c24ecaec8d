using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Packs;

/// <summary>All that a gateway needs to know of a site. It never changes.</summary>
internal sealed class SitePack(SitePlan plan, string modelText, Network network, SignatureTable signatures)
{
    /// <summary>With nothing else known, a leak is expected to be about this share of the mean demand.</summary>
    public const double UsualLeakShare = 0.05;

    /// <summary>The comment that calibration leaves in a model's text.</summary>
    public const string CalibratedComment = "; Calibrated by LeakEdge";

    private readonly Dictionary<string, int> _sensorIndices = plan
        .Sensors.Index()
        .DistinctBy(sensor => sensor.Item.Id)
        .ToDictionary(sensor => sensor.Item.Id, sensor => sensor.Index);

    public SitePlan Plan => plan;

    public string ModelText => modelText;

    public Network Network => network;

    public SignatureTable Signatures => signatures;

    /// <summary>Those of <see cref="SitePlan.TimedPoints"/>.</summary>
    public SignatureTable? TimedSignatures { get; init; }

    /// <summary>The usual operating points, and then the timed ones.</summary>
    public IReadOnlyList<PackPoint> AllPoints { get; } = [.. plan.Points, .. plan.TimedPoints ?? []];

    public bool HasModel => !plan.LacksModel;

    public bool IsCalibrated { get; } = modelText.Contains(CalibratedComment, StringComparison.Ordinal);

    /// <summary>For residuals against what is usual at the measured inflow.</summary>
    public SignatureTable SignaturesAtSameInflow => field ??= SameInflowSignatures.From(plan, signatures);

    public PipeMap Pipes { get; } = new(network, plan);

    /// <summary>Optional sections of the pack's file, by name.</summary>
    public IReadOnlyDictionary<string, byte[]> Extras { get; init; } = new Dictionary<string, byte[]>();

    public IReadOnlyList<Sensor> Sensors => plan.Sensors;

    public IReadOnlyList<Zone> Zones => plan.Zones;

    /// <summary>The same for two packs only if their sensors and signatures are.</summary>
    public string Id => field ??= Fingerprint();

    public double UsualLeakM3s => UsualLeakShare * plan.MeanDemandM3s;

    /// <summary>How much of the district's demand passes the inflow meters.</summary>
    public double MeteredShare =>
        Math.Max(
            0.01,
            Dense.Dot(plan.InflowWeights, plan.Points.MinBy(point => Math.Abs(point.DemandFactor - 1))!.DemandSlope)
        );

    /// <summary>-1 if there is none.</summary>
    public int IndexOfSensor(string? id) => id is null ? -1 : _sensorIndices.GetValueOrDefault(id, -1);

    public SitePack WithExtra(string name, byte[] bytes) =>
        new(plan, modelText, network, signatures)
        {
            Extras = new Dictionary<string, byte[]>(Extras) { [name] = bytes },
            TimedSignatures = TimedSignatures,
        };

    /// <summary>The table that holds one of <see cref="AllPoints"/>, and its index there.</summary>
    public (SignatureTable Table, int Point) TableOf(int point) =>
        point < plan.Points.Count ? (signatures, point) : (TimedSignatures!, point - plan.Points.Count);

    private string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        string sensors = string.Join('\n', plan.Sensors.Select(sensor => $"{sensor.Id}\t{sensor.Element}"));
        hash.AppendData(Encoding.UTF8.GetBytes(sensors + modelText));
        hash.AppendData(MemoryMarshal.AsBytes(signatures.Steps.AsSpan()));
        hash.AppendData(MemoryMarshal.AsBytes((TimedSignatures?.Steps).AsSpan()));
        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 6));
    }
}
