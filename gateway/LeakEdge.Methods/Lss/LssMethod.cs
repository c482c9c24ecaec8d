// Method lss: Casillas, Garza-Castañón, Puig and Vargas-Martinez, Leak signature space, Water (2015). Each block of an
// observation is one instant of the time horizon, weighted by its hours. The space has no sizes in it, so the
// flow is a least-squares fit made afterwards:  q = Σ h·sᵀr / Σ h·sᵀs,  with s the mean simulated residual for each m³/s.

using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Methods.Lss;

internal sealed class LssMethod
{
    private const int MostSignaturesListed = 100;

    private readonly SitePack _pack;
    private readonly LssTable _table;
    private readonly LssInstant[] _instants;
    private readonly bool _usesFlows;

    public LssMethod(Observation observation, LssTable table)
    {
        (_pack, _table) = (observation.Pack, table);
        bool IsEverHeard(int channel) => observation.Blocks.Any(block => IsHeard(block, channel));
        int[] heard = [.. Enumerable.Range(0, _pack.Plan.ChannelCount()).Where(IsEverHeard)];
        int[] pressures = [.. heard.Where(channel => _pack.Plan.KindOf(channel) == SensorKind.Pressure)];
        _usesFlows = pressures.Length < 2 && heard.Length > pressures.Length;
        table.Prepare([.. observation.Blocks.Select(block => block.Point)]);
        int[] used = _usesFlows ? heard : pressures;
        _instants =
        [
            .. observation.Blocks.Select(block =>
                InstantOf(block, Array.FindAll(used, channel => IsHeard(block, channel)))
            ),
        ];
    }

    public IReadOnlyList<RankedPipe> Look() => Rank(TimeHorizon.Locate(_instants), _instants);

    public LocateAnswer Run(int leakCount)
    {
        LssFinding? finding = TimeHorizon.Locate(_instants);
        IReadOnlyList<RankedPipe> ranking = Rank(finding, _instants);
        return new LocateAnswer(ranking, Peel(ranking[0], leakCount), [.. Notes(finding, leakCount)])
        {
            Tables = finding is null ? [] : TablesOf(finding),
        };
    }

    private static bool IsHeard(ObservedBlock block, int channel) =>
        double.IsFinite(block.Residuals[channel]) && block.Sigmas[channel] > 0;

    private static double[] MeanResidual(LssInstant instant, int group)
    {
        double[] mean = new double[instant.Sensors.Length];
        for (int size = 0; size < LssTable.SizeCount; size++)
        {
            Dense.AddScaled(mean, 1.0 / LssTable.SizeCount, instant.Simulated[group, size]);
        }

        return mean;
    }

    /// <summary>
    /// Pressures stay in metres. Where flows must join them, every channel is in multiples of its own noise.
    /// </summary>
    private LssInstant InstantOf(ObservedBlock block, int[] channels)
    {
        double[] units = Array.ConvertAll(channels, channel => _usesFlows ? block.Sigmas[channel] : 1),
            residual = new double[block.Residuals.Length];
        var simulated = new SimulatedResiduals(_pack.Plan.Groups.Count, LssTable.SizeCount, channels.Length);
        for (int size = 0; size < LssTable.SizeCount; size++)
        {
            double[] changes = _table.Read(block.Point, size);
            for (int group = 0; group < simulated.PlaceCount; group++)
            {
                block.AsResidual(changes.Row(group, residual.Length), residual);
                Span<double> kept = simulated[group, size];
                for (int index = 0; index < channels.Length; index++)
                {
                    kept[index] = residual[channels[index]] / units[index];
                }
            }
        }

        return new LssInstant(
            channels,
            [.. channels.Zip(units, (channel, unit) => block.Residuals[channel] / unit)],
            [.. channels.Zip(units, (channel, unit) => block.Sigmas[channel] / unit)],
            simulated,
            block.Hours
        );
    }

    private IReadOnlyList<RankedPipe> Rank(LssFinding? finding, LssInstant[] instants)
    {
        double most = LeakSets.MostDemands * _pack.Plan.MeanDemandM3s;
        double[] flows = [.. _pack.Plan.Groups.Select((_, group) => Math.Clamp(FlowIn(group, instants), 0, most))],
            distances = finding?.Distances ?? new double[flows.Length];

        // A pipe that hardly moves the sensors can point the right way by chance. If no possible flow would be enough,
        // it goes last.
        double farthest = distances.Max();
        double[] misfits =
        [
            .. distances.Zip(flows, (distance, flow) => Dense.Square(flow < most ? distance : distance + farthest)),
        ];
        return Rankings.OfGroups(
            _pack,
            Rankings.Odds(misfits, Dense.Square(finding?.Scale ?? 0), instants.Max(instant => instant.Sensors.Length)),
            misfits,
            flows
        );
    }

    private static double FlowIn(int group, LssInstant[] instants)
    {
        Projection sum = default;
        foreach (LssInstant instant in instants)
        {
            double[] mean = MeanResidual(instant, group);
            sum += new Projection(
                instant.Hours * Dense.Dot(mean, instant.Residuals),
                instant.Hours * Dense.Dot(mean, mean)
            );
        }

        return sum.Amount;
    }

    private LssInstant Without(LssInstant instant, RankedPipe leak)
    {
        double[] effects = MeanResidual(instant, _pack.Pipes.GroupOf(leak.Link));
        return instant with
        {
            Residuals = [.. instant.Residuals.Zip(effects, (residual, effect) => residual - (leak.FlowM3s * effect))],
        };
    }

    /// <summary>Takes each leak's effect off the residuals, and looks again.</summary>
    private List<RankedPipe> Peel(RankedPipe first, int leakCount)
    {
        List<RankedPipe> leaks = [first];
        for (LssInstant[] rest = _instants; leaks.Count < leakCount; )
        {
            RankedPipe last = leaks[^1];
            rest = Array.ConvertAll(rest, instant => Without(instant, last));
            RankedPipe next = Rank(TimeHorizon.Locate(rest), rest)
                .FirstOrDefault(pipe => pipe.FlowM3s > 0 && !leaks.Exists(leak => leak.Link == pipe.Link));
            if (next.FlowM3s <= 0)
            {
                break;
            }

            leaks.Add(next);
        }

        return [.. leaks.OrderByDescending(leak => leak.FlowM3s)];
    }

    private IEnumerable<string> Notes(LssFinding? finding, int leakCount)
    {
        if (_instants.All(instant => instant.Sensors.Length < 2))
        {
            yield return "The signature space needs two sensors; with one, all pipes that move it are alike.";
        }

        if (_usesFlows)
        {
            yield return "There are fewer than two pressure sensors, so flows are used too, each as a multiple of its noise.";
        }

        if (finding is not null && !finding.HoldingDomains.Any())
        {
            yield return $"No domain holds the leak for {LssFinding.LeastHeldShare:0%} of the hours: "
                + "the readings' errors are larger than the domains, "
                + $"or the leak is outside {1000 * _table.SizesM3s[0]:0.0#} to {1000 * _table.SizesM3s[^1]:0.0#} L/s.";
        }

        if (!_table.IsSimulated)
        {
            yield return "The network is too large to simulate every leak size, "
                + "so the pack's own signatures were used, and domains say little.";
        }

        if (leakCount > 1)
        {
            yield return "This method assumes one leak. The others were sought in what it left unexplained; "
                + "bayes does that better.";
        }
    }

    private DetailTable[] TablesOf(LssFinding finding)
    {
        object[] OverlapRow((int Sensor, double Count) overlaps) =>
            [_pack.Plan.NameOf(overlaps.Sensor), Math.Round(overlaps.Count)];
        const string Projections =
            "Overlapping domains for each sensor that clearly moved; the first is the projection";
        return
        [
            PlaceTable("domains", "The domains that hold the leak, nearest first", finding, finding.HoldingDomains),
            PlaceTable(
                "signatures",
                "The nearest signatures",
                finding,
                finding.NearestFirst.Take(MostSignaturesListed)
            ),
            new DetailTable(
                "projections",
                Projections,
                ["sensor", "overlaps"],
                [.. finding.Overlaps.Select(OverlapRow)]
            ),
        ];
    }

    private DetailTable PlaceTable(string name, string title, LssFinding finding, IEnumerable<int> groups)
    {
        IEnumerable<int> PipesOf(int group) => _pack.Plan.Groups[group].OrderByDescending(_pack.Pipes.Prior);
        object[] RowOf(int group, int pipe) =>
            [_pack.Pipes.Id(pipe), finding.Distances[group], finding.HeldShares[group]];
        return new DetailTable(
            name,
            title,
            ["pipe", "distance", "share_of_hours_held"],
            [.. groups.SelectMany(PipesOf, RowOf)]
        );
    }
}
