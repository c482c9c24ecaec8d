using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Observing;

/// <summary>A locating method: every pipe that might hold the leak, likeliest first.</summary>
internal delegate IReadOnlyList<RankedPipe> Locator(Observation observation);

/// <summary>What a locating method has to explain.</summary>
/// <param name="IsBaselineCorrected">
/// Whether the residuals are against the site's own leak-free readings, and not the bare model.
/// </param>
internal sealed record Observation(SitePack Pack, bool IsBaselineCorrected, IReadOnlyList<ObservedBlock> Blocks)
{
    /// <summary>The channels that have a residual in some block.</summary>
    public int[] HeardChannels()
    {
        bool IsHeard(int channel) => Blocks.Any(block => double.IsFinite(block.Residuals[channel]));
        return [.. Enumerable.Range(0, Pack.Plan.ChannelCount()).Where(IsHeard)];
    }

    /// <summary>What one m³/s of leak in a group adds to a block's residuals, for a leak of about this flow.</summary>
    public void Signature(ObservedBlock block, int group, double flowM3s, Span<double> signature)
    {
        Span<double> raw = stackalloc double[signature.Length];
        (block.Map is null ? Pack.Signatures : Pack.SignaturesAtSameInflow).Read(block.Point, group, flowM3s, raw);
        block.AsResidual(raw, signature);
    }
}

/// <summary>The hours spent near one operating point, averaged.</summary>
/// <param name="Residuals">By channel: measured less expected, in m and m³/s. NaN where there is none.</param>
/// <param name="Sigmas">By channel: the scatter of one hour's residual.</param>
/// <param name="Map">Channel by channel: turns a change in the readings into the change in the residuals, since the
/// expected values themselves follow the inflow and the pumps. Null where they do not.</param>
internal sealed record ObservedBlock(int Point, double Hours, double[] Residuals, double[] Sigmas, double[]? Map)
{
    /// <summary>Channel by channel, of one hour's residual. Null where only <see cref="Sigmas"/> are known.</summary>
    public double[]? Covariance { get; init; }

    public void AsResidual(ReadOnlySpan<double> change, Span<double> residual)
    {
        if (Map is null)
        {
            change.CopyTo(residual);
        }
        else
        {
            Dense.Multiply(Map, change, residual);
        }
    }
}
