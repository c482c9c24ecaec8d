// The simulations behind the leak signature space. For each operating point, junction and size q, an emitter of
// coefficient q / √p is opened and the network solved. A pipe's residual is the mean of its two ends', and a group's
// the mean of its pipes'.
//
// The residuals are kept, and not their barycentres, since those depend on which sensors are alive and on the baseline.

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Methods.Fitting;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Lss;

/// <summary>
/// Any thread may read it. An operating point is simulated when it is first asked for, unless the pack holds it.
/// </summary>
internal sealed class LssTable
{
    public const string SectionName = "lss";
    public const int SizeCount = 5;

    private const int Version = 1;

    /// <summary>
    /// Nodes² × sizes for one operating point: about 3,000 nodes, and some seconds. Beyond it the pack's own signatures
    /// are used.
    /// </summary>
    private const double MostWork = 4.5e7;

    private static readonly ConditionalWeakTable<SitePack, LssTable> Known = [];

    private readonly SitePack _pack;
    private readonly Lazy<PointRows>[] _points;

    /// <param name="range">The smallest and largest leak to simulate; by default 2% and 10% of the mean demand.</param>
    public LssTable(SitePack pack, (double LeastM3s, double MostM3s)? range = null)
    {
        (double least, double most) = range ?? (0.4 * pack.UsualLeakM3s, 2 * pack.UsualLeakM3s);
        _pack = pack;
        SizesM3s =
        [
            .. Enumerable.Range(0, SizeCount).Select(size => double.Lerp(least, most, size / (SizeCount - 1.0))),
        ];
        (ChannelCount, GroupCount) = (pack.Plan.ChannelCount(), pack.Plan.Groups.Count);
        Lazy<PointRows> Later(int point) => new(() => IsSimulated ? Simulate(point) : Interpolate(point));
        _points = [.. Enumerable.Range(0, pack.Plan.Points.Count).Select(Later)];
    }

    public double[] SizesM3s { get; }

    public bool IsSimulated => Math.Pow(_pack.Network.Nodes.Length, 2) * SizeCount <= MostWork;

    private int ChannelCount { get; }

    private int GroupCount { get; }

    /// <summary>The table that the pack holds, else one for the usual sizes.</summary>
    /// <exception cref="InputException">The pack's section is damaged, or from a newer release.</exception>
    public static LssTable Of(SitePack pack) =>
        Known.GetValue(pack, _ =>
            pack.Extras.TryGetValue(SectionName, out byte[]? bytes) ? FromBytes(pack, bytes) : new LssTable(pack)
        );

    /// <summary>Group by channel: the change for each m³/s, with a leak of one of <see cref="SizesM3s"/>.</summary>
    public double[] Read(int point, int size)
    {
        (float[] scales, short[] steps) = _points[point].Value;
        double[] changes = new double[GroupCount * ChannelCount];
        for (int channel = 0, row = size * ChannelCount; channel < ChannelCount; channel++, row++)
        {
            for (int group = 0; group < GroupCount; group++)
            {
                changes[(group * ChannelCount) + channel] = steps[(row * GroupCount) + group] * (double)scales[row];
            }
        }

        return changes;
    }

    /// <summary>Simulates on all cores whichever of these points are still missing.</summary>
    public void Prepare(IReadOnlyList<int> points, Action<double>? progress = null) =>
        Cores.Map(points.Count, index => _points[points[index]].Value, progress);

    /// <summary>The pack with every operating point stored in it. The layout is in docs/formats.md.</summary>
    public SitePack Store(Action<double>? progress = null)
    {
        Prepare([.. Enumerable.Range(0, _points.Length)], progress);
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Version);
        writer.Write(SizesM3s[0]);
        writer.Write(SizesM3s[^1]);
        foreach (PointRows table in _points.Select(point => point.Value))
        {
            writer.Write(MemoryMarshal.AsBytes(table.Scales.AsSpan()));
            writer.Write(MemoryMarshal.AsBytes(table.Steps.AsSpan()));
        }

        return _pack.WithExtra(SectionName, bytes.ToArray());
    }

    private static LssTable FromBytes(SitePack pack, byte[] bytes)
    {
        const int HeadBytes = sizeof(int) + (2 * sizeof(double));
        using var reader = new BinaryReader(new MemoryStream(bytes));
        int version = bytes.Length >= sizeof(int) ? reader.ReadInt32() : 0;
        if (version > Version)
        {
            throw new InputException(
                $"the pack's lss section is of format {version}, from a newer LeakEdge; "
                    + $"this one reads up to format {Version}. Upgrade LeakEdge, or build the pack again"
            );
        }

        long rows = (long)pack.Plan.Points.Count * SizeCount * pack.Plan.ChannelCount();
        var damaged = new InputException("the pack's lss section is damaged; build the pack again");
        if (
            version < 1
            || bytes.Length != HeadBytes + (rows * (sizeof(float) + (pack.Plan.Groups.Count * sizeof(short))))
        )
        {
            throw damaged;
        }

        var stored = new LssTable(pack, (reader.ReadDouble(), reader.ReadDouble()));
        for (int point = 0; point < stored._points.Length; point++)
        {
            PointRows table = stored.NewTable();
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(table.Scales.AsSpan()));
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(table.Steps.AsSpan()));
            stored._points[point] =
                table.Scales.All(float.IsFinite) && stored.SizesM3s.All(double.IsFinite)
                    ? new Lazy<PointRows>(table)
                    : throw damaged;
        }

        return stored;
    }

    private PointRows NewTable() =>
        new(new float[SizeCount * ChannelCount], new short[SizeCount * ChannelCount * GroupCount]);

    private PointRows Simulate(int point)
    {
        PackModel model = PackModel.Of(_pack);
        var solver = new HydraulicSolver(_pack.Network);
        model.Solve(solver, point);
        (OperatingPoint dry, double[] before) = (solver.Capture(), model.Read(solver));
        double[][] ChangesAt(int node)
        {
            solver.Restore(dry);
            (bool canLeak, double pressure) = (PackModel.CanLeak(solver, node), solver.Pressure(node));

            // An emitter gives nothing where the model has next to no pressure, so there the leak is a demand.
            bool isEmitter = pressure >= LeakyModel.LeastPressureM;
            double[][] changes = new double[SizeCount][];
            for (int size = 0; size < SizeCount; size++)
            {
                double flow = SizesM3s[size];
                (isEmitter ? solver.LeakCoefficients : solver.ExtraOutflows)[node] =
                    flow / (isEmitter ? Math.Sqrt(pressure) : 1);
                double[] smaller = size > 0 ? changes[size - 1] : new double[before.Length];
                bool isSolved = canLeak && solver.TrySolve();
                changes[size] = isSolved
                    ? [.. model.Read(solver).Zip(before, (after, value) => (after - value) / flow)]
                    : smaller;
            }

            return changes;
        }

        double[][][] byNode = [.. Enumerable.Range(0, _pack.Network.Nodes.Length).Select(ChangesAt)];
        void MeanOfEnds(int size, int group, double[] change)
        {
            int[] pipes = _pack.Plan.Groups[group];
            foreach (Link pipe in pipes.Select(link => _pack.Network.Links[link]))
            {
                Dense.AddScaled(change, 0.5 / pipes.Length, byNode[pipe.From][size]);
                Dense.AddScaled(change, 0.5 / pipes.Length, byNode[pipe.To][size]);
            }
        }

        return Tabulate(MeanOfEnds);
    }

    private PointRows Interpolate(int point) =>
        Tabulate((size, group, change) => _pack.Signatures.Read(point, group, SizesM3s[size], change));

    private PointRows Tabulate(Action<int, int, double[]> fill)
    {
        PointRows table = NewTable();
        for (int size = 0; size < SizeCount; size++)
        {
            double[][] changes = [.. _pack.Plan.Groups.Select(_ => new double[ChannelCount])];
            for (int group = 0; group < changes.Length; group++)
            {
                fill(size, group, changes[group]);
            }

            for (int channel = 0, row = size * ChannelCount; channel < ChannelCount; channel++, row++)
            {
                float scale = table.Scales[row] = (float)(
                    changes.Max(change => Math.Abs(change[channel])) / short.MaxValue
                );
                for (int group = 0; group < changes.Length && scale > 0; group++)
                {
                    table.Steps[(row * GroupCount) + group] = short.CreateSaturating(
                        Math.Round(changes[group][channel] / scale)
                    );
                }
            }
        }

        return table;
    }

    /// <summary>
    /// One operating point. A row is a size and a channel: one scale, and that many steps for each group.
    /// </summary>
    private sealed record PointRows(float[] Scales, short[] Steps);
}
