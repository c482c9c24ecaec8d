// The pack's signatures s in the modes' terms. The regression takes a leak's extra inflow for demand, and expects its
// learned slope; the model's slope d differs from that by m = W·J·d. If that is the model's friction being wrong, s is
// wrong alike and s − d is the better pattern. If it is a valve that the model lacks, s may stand. So the table holds
//
//     W·J·s − ½·share·m
//
// and the classifier allows for the other half either way.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Monitoring.Detection;

/// <summary>Each layer holds a pattern for every group, where a dimension is one shape of one mode.</summary>
internal sealed class LeakTable
{
    private const int Shapes = ModeStates.ShapeCount;

    /// <summary>Head loss is about quadratic, so a straight line is a fair first guess far beyond the stored sizes.</summary>
    private const double MostBlend = 6;

    private readonly SignatureTable _sizes;
    private readonly PatternTable[] _layers;

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public LeakTable(SiteContext site, ModeSpace space, LeakTable? spare = null)
    {
        SitePack pack = site.Pack;
        _sizes = pack.Signatures;
        GroupCount = pack.Plan.Groups.Count;
        Dimensions = space.ModeCount * Shapes;
        _layers = NewLayers(spare?._layers);
        InflowSharesByTile = new Vector<float>[PatternTable.TilesFor(GroupCount)];
        SlopeMismatch = new double[Dimensions];
        if (space.Model.Layout.InflowIsMetered)
        {
            double[] slopes = [.. pack.AllPoints.SelectMany(point => point.DemandSlope)];
            TensorPrimitives.Divide(slopes, pack.MeteredShare, slopes);
            SlopeMismatch = space.Project(site.Effects.FromPattern(slopes)).Responses;
            AddInflowShares(site, space.Model.Layout.Inputs);
        }

        Cores.ForEach(_layers.Length, layer => Fill(pack, space, layer));
        TakeOffSlopeMismatch(site.Tuning.ModelSlopeShare);
    }

    public int GroupCount { get; }

    public int Dimensions { get; }

    public Vector<float>[] InflowSharesByTile { get; }

    /// <summary>By group: how much of a leak there passes the inflow meters.</summary>
    public Span<float> InflowShares => PatternTable.Lanes(InflowSharesByTile)[..GroupCount];

    /// <summary>m, by dimension.</summary>
    public double[] SlopeMismatch { get; }

    /// <summary>Half the difference between each pipe's two ends.</summary>
    public PatternTable AlongPipe => _layers[^1];

    /// <summary>The middles of the pipes, for a leak of this size.</summary>
    public void Read(double flowM3s, PatternTable table) =>
        table.Blend(_layers[0], _layers[^2], _sizes.Blend(flowM3s, MostBlend));

    private PatternTable[] NewLayers(PatternTable[]? spare) =>
        [
            .. Enumerable
                .Range(0, _sizes.AlongPipeLayer + 1)
                .Select(layer => new PatternTable(GroupCount, Dimensions, spare?[layer])),
        ];

    private void TakeOffSlopeMismatch(double share)
    {
        float[] mismatch = PatternTable.Singles(SlopeMismatch);
        foreach (PatternTable layer in _layers[..^1])
        {
            for (int tile = 0; tile < layer.TileCount; tile++)
            {
                PatternTable.AddScaled(layer.Tile(tile), (float)-share * InflowSharesByTile[tile], mismatch);
            }
        }
    }

    private void AddInflowShares(SiteContext site, int[] inputs)
    {
        float[] row = new float[GroupCount];
        foreach (int input in inputs)
        {
            _sizes.ReadRow(0, site.Effects.Visited.Usual, input, row);
            TensorPrimitives.MultiplyAdd(row, (float)site.Pack.Plan.InflowWeights[input], InflowShares, InflowShares);
        }
    }

    private void Fill(SitePack pack, ModeSpace space, int layer)
    {
        int channels = pack.Plan.ChannelCount();
        int blockCount = (space.ModeCount + DirectionBlock.Size - 1) / DirectionBlock.Size;
        DirectionBlock[] blocks = [.. Enumerable.Range(0, blockCount).Select(_ => new DirectionBlock(channels))];
        for (int point = 0; point < pack.AllPoints.Count; point++)
        {
            float[] shares = [.. Enumerable.Range(0, Shapes).Select(shape => (float)space.ShareOf(shape, point))];
            if (!shares.AsSpan().ContainsAnyExcept(0))
            {
                continue;
            }

            double[] map = Dense.Transpose(space.MapOf(point), channels);
            for (int mode = 0; mode < space.ModeCount; mode++)
            {
                blocks[mode / DirectionBlock.Size].Write(mode % DirectionBlock.Size, map.Row(mode, channels));
            }

            AddPoint(layer, pack.TableOf(point), blocks, shares);
        }
    }

    /// <param name="map">A direction over the channels for each mode.</param>
    /// <param name="shares">By shape.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPoint(int layer, (SignatureTable Table, int Point) source, DirectionBlock[] map, float[] shares)
    {
        Span<Vector<float>> signatures = stackalloc Vector<float>[source.Table.ChannelCount];
        for (int tile = 0; tile < _layers[layer].TileCount; tile++)
        {
            source.Table.ReadTile(layer, source.Point, tile * Vector<float>.Count, signatures);
            Span<Vector<float>> cells = _layers[layer].Tile(tile);
            foreach (DirectionBlock block in map)
            {
                ByDirection<Vector<float>> effects = block.Dot(signatures);
                for (int mode = 0; mode < DirectionBlock.Size && !cells.IsEmpty; mode++)
                {
                    for (int shape = 0; shape < Shapes; shape++)
                    {
                        cells[shape] = Vector.MultiplyAddEstimate(effects[mode], new(shares[shape]), cells[shape]);
                    }

                    cells = cells[Shapes..];
                }
            }
        }
    }
}
