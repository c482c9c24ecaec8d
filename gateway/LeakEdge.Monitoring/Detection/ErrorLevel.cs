// Weighted least squares of whitened evidence b, for one size of the signatures' error:
//
//     w_d = 1 / (noise + energy·ω_d)          log L₀ = −½·Σ (w_d·b_d² − log w_d)
//
// A leak at place x along its pipe has the effect middle + x·along, so five sums give its fit at any place.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakEdge.Numerics;

namespace LeakEdge.Monitoring.Detection;

/// <param name="LogLikelihood">Of the evidence if no effect is in it.</param>
internal sealed record ErrorLevel(double[] Weights, double[] WeightedEvidence, double LogLikelihood)
{
    public static ErrorLevel Of(double[] observed, double noise, double energy, double[] spread)
    {
        double[] weights = new double[observed.Length];
        double[] weighted = new double[observed.Length];
        double cost = 0;
        for (int dimension = 0; dimension < weights.Length; dimension++)
        {
            weights[dimension] = 1 / (noise + (energy * spread[dimension]));
            weighted[dimension] = weights[dimension] * observed[dimension];
            cost += (weighted[dimension] * observed[dimension]) - Math.Log(weights[dimension]);
        }

        return new ErrorLevel(weights, weighted, -0.5 * cost);
    }

    public static ErrorLevel Plain(double[] observed, double noise)
    {
        double[] weights = new double[observed.Length];
        double[] weighted = new double[observed.Length];
        Array.Fill(weights, 1 / noise);
        Dense.AddScaled(weighted, 1 / noise, observed);
        double cost = Dense.Dot(weighted, observed) + (observed.Length * Math.Log(noise));
        return new ErrorLevel(weights, weighted, -0.5 * cost);
    }

    /// <param name="errors">Shares of the effect's size, each with a factor on the noise.</param>
    public static ErrorLevel[] Ladder(
        double[] observed,
        double noise,
        double energy,
        double[] spread,
        IReadOnlyList<double> errors,
        IReadOnlyList<double> factors
    ) => [.. errors.Zip(factors, (error, factor) => Of(observed, noise * factor, error * error * energy, spread))];

    public Projection Fit(double[] pattern)
    {
        Span<double> weighted = stackalloc double[pattern.Length];
        TensorPrimitives.Multiply(Weights, pattern, weighted);
        return new Projection(Dense.Dot(WeightedEvidence, pattern), Dense.Dot(weighted, pattern));
    }

    /// <summary>By pattern.</summary>
    public Projection[] Fit(PatternTable patterns)
    {
        float[] weights = PatternTable.Singles(Weights);
        float[] evidence = PatternTable.Singles(WeightedEvidence);
        var scores = new Vector<float>[patterns.TileCount];
        var information = new Vector<float>[patterns.TileCount];
        for (int tile = 0; tile < scores.Length; tile++)
        {
            scores[tile] = PatternTable.Dot(patterns.Tile(tile), evidence);
            information[tile] = patterns.WeightedSquares(tile, weights);
        }

        var fits = new Projection[patterns.Count];
        for (int pattern = 0; pattern < fits.Length; pattern++)
        {
            fits[pattern] = new Projection(
                PatternTable.Lanes(scores)[pattern],
                PatternTable.Lanes(information)[pattern]
            );
        }

        return fits;
    }

    /// <summary>By level, then tile. Each tile meets all the levels while it is in the nearest cache.</summary>
    public static PipeFits[][] FitPipes(ErrorLevel[] levels, PatternTable middles, PatternTable alongs)
    {
        float[][] weights = Array.ConvertAll(levels, level => PatternTable.Singles(level.Weights));
        float[][] evidence = Array.ConvertAll(levels, level => PatternTable.Singles(level.WeightedEvidence));
        PipeFits[][] fits = Array.ConvertAll(levels, _ => GC.AllocateUninitializedArray<PipeFits>(middles.TileCount));
        for (int tile = 0; tile < middles.TileCount; tile++)
        {
            for (int level = 0; level < levels.Length; level++)
            {
                fits[level][tile] = PipeFits.Of(middles.Tile(tile), alongs.Tile(tile), weights[level], evidence[level]);
            }
        }

        return fits;
    }
}

/// <summary>The five sums for one tile of pipes.</summary>
internal readonly record struct PipeFits(
    Vector<float> Scores,
    Vector<float> AlongScores,
    Vector<float> Information,
    Vector<float> CrossInformation,
    Vector<float> AlongInformation
)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PipeFits Of(
        ReadOnlySpan<Vector<float>> middles,
        ReadOnlySpan<Vector<float>> alongs,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<float> evidence
    )
    {
        Vector<float> scores = default;
        Vector<float> alongScores = default;
        Vector<float> information = default;
        Vector<float> cross = default;
        Vector<float> alongInformation = default;
        for (int dimension = 0; dimension < middles.Length; dimension++)
        {
            Vector<float> middle = middles[dimension];
            Vector<float> along = alongs[dimension];
            Vector<float> weighted = weights[dimension] * middle;
            scores = Vector.MultiplyAddEstimate(new(evidence[dimension]), middle, scores);
            alongScores = Vector.MultiplyAddEstimate(new(evidence[dimension]), along, alongScores);
            information = Vector.MultiplyAddEstimate(weighted, middle, information);
            cross = Vector.MultiplyAddEstimate(weighted, along, cross);
            alongInformation = Vector.MultiplyAddEstimate(weights[dimension] * along, along, alongInformation);
        }

        return new PipeFits(scores, alongScores, information, cross, alongInformation);
    }

    public Vector<float> ScoresAt(float place) => Scores + (place * AlongScores);

    public Vector<float> InformationAt(float place) =>
        Information + (place * ((2 * CrossInformation) + (place * AlongInformation)));
}
