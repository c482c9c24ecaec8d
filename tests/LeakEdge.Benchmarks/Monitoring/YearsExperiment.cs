using System.Globalization;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Analysis.Simulation;
using LeakEdge.Hydraulics;

namespace LeakEdge.Benchmarks.Monitoring;

/// <summary>For each model and seed, a year of leaks and a year with none but with everything that could be taken for one.</summary>
internal sealed class YearsExperiment : IBenchmark
{
    private static readonly double[] StatedBins = [0, 0.8, 0.93, 0.99, 1.001];

    public string Name => "years";

    public string Usage =>
        "MODEL.inp@LOGGERS... [first=1] [seeds=2]: crews sent in fresh simulated years, with and without leaks, and stated against observed chances";

    public void Run(string[] arguments)
    {
        int[] seeds =
        [
            .. Enumerable.Range(
                (int)TestSite.Number(arguments, "first", 1),
                (int)TestSite.Number(arguments, "seeds", 2)
            ),
        ];
        List<YearScore> leaky = [],
            tight = [];
        foreach (
            string[] site in arguments.Where(argument => argument.Contains('@')).Select(argument => argument.Split('@'))
        )
        {
            string text = Network.ReadText(site[0]);
            SitePack pack = PackBuilder.Build(
                text,
                site[0],
                SpreadLayout.Choose(Network.Parse(text, site[0]), int.Parse(site[1], CultureInfo.InvariantCulture))
            );
            Console.WriteLine(
                $"{Path.GetFileName(site[0])}: {pack.Network.Links.Sum(link => link.Length) / 1000:0} km, {site[1]} loggers"
            );
            leaky.Add(Report(pack, new RandomEvents { Faults = 3, Operations = 2 }, seeds));
            tight.Add(
                Report(
                    pack,
                    new RandomEvents
                    {
                        Leaks = 0,
                        Faults = 6,
                        Operations = 8,
                    },
                    seeds
                )
            );
        }

        YearScore all = YearScore.Sum(leaky);
        Console.WriteLine($"all, {leaky.Count * seeds.Length} years of each kind\n  {all}\n  {YearScore.Sum(tight)}");
        foreach ((double from, double to) in StatedBins.Zip(StatedBins.Skip(1)))
        {
            if (
                Array.FindAll(all.Crews, crew =>
                    crew.Advice.Latest.NearbyProbability >= from && crew.Advice.Latest.NearbyProbability < to
                ) is
                { Length: > 0 } crews
            )
            {
                Console.WriteLine(
                    $"  stated {from:0.00} to {to:0.00}: {crews.Length, 4} crews, mean {crews.Average(crew => crew.Advice.Latest.NearbyProbability):0.00}; "
                        + $"observed within a walk {crews.Average(crew => crew.Outcome == Outcome.Wrong ? 0 : 1):0.00}, in the area {crews.Average(crew => crew.IsHeld ? 1 : 0):0.00}"
                );
            }
        }
    }

    private static YearScore Report(SitePack pack, RandomEvents events, int[] seeds)
    {
        YearScore score = YearScore.Sum([
            .. seeds
                .AsParallel()
                .AsOrdered()
                .Select(seed =>
                {
                    Scenario scenario = events.AddTo(new Scenario { Seed = seed }, pack.Network, pack.Sensors);
                    HourlyReadings readings = new Simulator(pack.Network, pack.Sensors, scenario).RunHourly();
                    return YearScore.Of(pack, readings, Truth.Of(scenario));
                }),
        ]);
        Console.WriteLine($"  {score}");
        return score;
    }
}
