using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Locating;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>Puts the watch's last contrast in terms that a person, or another locating method, can use.</summary>
internal static class Explainer
{
    private const int MostSensorsNamed = 6;

    public static Reasons Explain(SitePack pack, Watch watch, Diagnosis diagnosis, LeakLocation? location)
    {
        Contrast contrast = watch.Contrast;
        SensorMovement[] movements =
        [
            .. watch
                .Residuals.Patterns.Layout.Responses.Select(
                    (channel, response) =>
                    {
                        int[] seen =
                        [
                            .. contrast.Points.Where(point => double.IsFinite(contrast.Change(point, response))),
                        ];
                        double change =
                            seen.Length == 0
                                ? 0
                                : seen.Sum(point => contrast.Energy(point) * contrast.Change(point, response))
                                    / seen.Sum(contrast.Energy);
                        (string unit, double perSi) = pack.Plan.DisplayUnitOf(channel);
                        return new SensorMovement(
                            pack.Plan.NameOf(channel),
                            Math.Round(change * perSi, 3),
                            unit,
                            Math.Round(change / watch.Residuals.Learned.Noise.Sigmas[response], 1)
                        );
                    }
                )
                .Where(movement => movement.Sigmas != 0)
                .OrderByDescending(movement => Math.Abs(movement.Sigmas))
                .Take(MostSensorsNamed),
        ];

        Explanation other = diagnosis.Explanations.First(explanation =>
            location is null ? explanation != diagnosis.Best : !explanation.IsNewLeak
        );
        (string runnerUp, double probability) = (Words.Describe(other), other.Probability);
        if (location is not null)
        {
            // The best other place: beyond a walk from the one that is named.
            RankedPipe[] elsewhere =
            [
                .. pack
                    .Pipes.Spread(diagnosis.GroupProbabilities, diagnosis.GroupFlowsM3s)
                    .Where(pipe => !pack.Pipes.AreNear(location.Pipe, pack.Pipes.Id(pipe.Link))),
            ];
            double chance = elsewhere.Sum(pipe => pipe.Weight) * diagnosis.NewLeak.Probability;
            if (chance > probability && pack.Pipes.Locate(elsewhere) is var second)
            {
                (runnerUp, probability) = (
                    "a leak near " + pack.Pipes.Describe(second.Pipe),
                    chance * second.NearbyProbability
                );
            }
        }

        return new Reasons(
            movements,
            watch.Residuals.Inflow is null ? null : Math.Round(1000 * contrast.Inflow.Amount, 2),
            runnerUp,
            Math.Round(probability, 4)
        );
    }

    public static Observation Observe(SitePack pack, Watch watch)
    {
        (Contrast contrast, Patterns patterns) = (watch.Contrast, watch.Residuals.Patterns);
        int[] responses = patterns.Layout.Responses;
        int channels = pack.Plan.ChannelCount();
        double total = contrast.Points.Sum(contrast.Energy);
        return new Observation(
            pack,
            IsBaselineCorrected: true,
            [
                .. contrast
                    .Points.Where(point => contrast.Energy(point) > 0.02 * total)
                    .Select(point =>
                    {
                        double[] residuals = [.. Enumerable.Repeat(double.NaN, channels)],
                            sigmas = [.. residuals],
                            map = new double[channels * channels];
                        for (int response = 0; response < responses.Length; response++)
                        {
                            (residuals[responses[response]], sigmas[responses[response]]) = (
                                contrast.Change(point, response),
                                watch.Residuals.Learned.Noise.Sigmas[response]
                            );
                            for (int channel = 0; channel < channels; channel++)
                            {
                                map.Row(responses[response], channels)[channel] = patterns
                                    .LeakMaps[point]
                                    .Row(channel, responses.Length)[response];
                            }
                        }

                        return new ObservedBlock(point, contrast.Energy(point), residuals, sigmas, map)
                        {
                            Covariance = Covariance(watch, point, channels),
                        };
                    }),
            ]
        );
    }

    /// <summary>(Wᵀ·diag(1 / (variance·κ))·W)⁻¹, spread over the channels.</summary>
    private static double[] Covariance(Watch watch, int point, int channels)
    {
        int[] responses = watch.Residuals.Patterns.Layout.Responses;
        int modes = responses.Length;
        double[] rotation = watch.Residuals.Learned.Noise.Rotation,
            precision = new double[modes * modes],
            covariance = new double[channels * channels];
        for (int cell = 0; cell < precision.Length; cell++)
        {
            double weight = Dense.Square(watch.Contrast.Scales(point)[cell / modes]) / watch.Contrast.Energy(point);
            Dense.AddScaled(
                precision.Row(cell % modes, modes),
                weight * rotation[cell],
                rotation.Row(cell / modes, modes)
            );
        }

        foreach ((int cell, double value) in Dense.Inverse(precision, modes).Index())
        {
            covariance[(responses[cell / modes] * channels) + responses[cell % modes]] = value;
        }

        return covariance;
    }
}
