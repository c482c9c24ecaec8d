using LeakEdge.Analysis.Calibration.Searching;
using LeakEdge.Analysis.Locating;
using LeakEdge.Cli.Common;
using LeakEdge.Events;
using LeakEdge.Packs;

namespace LeakEdge.Cli.Engineer.Leaks;

/// <summary>What <c>locate</c> prints.</summary>
internal sealed class LocateText(LocateOutcome outcome)
{
    public OrderedDictionary<string, object?> ForJson(string method)
    {
        var answer = new OrderedDictionary<string, object?>
        {
            ["method"] = method,
            ["candidates"] = outcome.Location.Candidates,
            ["search_area"] = outcome.Location.SearchArea,
            ["search_length_m"] = outcome.Location.SearchLengthM,
            ["zone"] = outcome.Location.Zone,
            ["leaks"] = outcome.Answer.Leaks.Select(LeakForJson),
            ["notes"] = outcome.Answer.Notes,
            ["details"] = DetailText.ForJson(outcome.Answer.Tables),
        };
        if ((outcome.OldLeaks?.Leaks[0].Probability ?? outcome.Answer.LeakProbability) is double probability)
        {
            answer["leak_probability"] = Math.Round(probability, 3);
        }

        if (outcome.OldLeaks is not null)
        {
            answer["findings"] = outcome.OldLeaks.Findings;
        }

        return answer;
    }

    public void WriteText(TextWriter output)
    {
        if (outcome.OldLeaks is null)
        {
            if (outcome.Answer.LeakProbability is double probability)
            {
                output.WriteLine($"The chance that these readings hold a leak is {Percent(probability)}.");
            }

            foreach (RankedPipe leak in outcome.Answer.Leaks)
            {
                output.WriteLine(Describe(leak));
            }

            WritePlace(output, outcome.Location, outcome.Answer.Leaks.Count > 1 && !outcome.Answer.RanksAllLeaks);
        }

        foreach ((int rank, OldLeak leak) in (outcome.OldLeaks?.Leaks ?? []).Take(outcome.Answer.Leaks.Count).Index())
        {
            string chance = Percent(leak.Probability);
            output.WriteLine(
                rank == 0
                    ? $"The chance that these readings hold a leak is {chance}."
                    : $"{output.NewLine}The chance of a further leak is {chance}."
            );
            output.WriteLine(
                leak.IsLikely ? Describe(leak.Ranking[0]) : $"If there is one: {Describe(leak.Ranking[0])}"
            );
            WritePlace(output, outcome.Pack.Pipes.Locate(leak.Ranking), supposesOne: false);
        }

        DetailText.Write(output, outcome.Answer.Tables);
        foreach (string note in outcome.Answer.Notes)
        {
            output.WriteLine();
            output.WriteLine(note);
        }
    }

    private static string Percent(double probability) => $"{Math.Clamp(100 * probability, 1, 99):0}%";

    private object LeakForJson(RankedPipe leak, int rank)
    {
        (string pipe, double flowLps) = (outcome.Pack.Pipes.Id(leak.Link), Math.Round(1000 * leak.FlowM3s, 3));
        if (outcome.OldLeaks?.Leaks[rank] is not { } old)
        {
            return new { Pipe = pipe, FlowLps = flowLps };
        }

        LeakLocation place = outcome.Pack.Pipes.Locate(old.Ranking);
        return new
        {
            Pipe = pipe,
            FlowLps = flowLps,
            Probability = Math.Round(old.Probability, 3),
            place.SearchArea,
            place.SearchLengthM,
        };
    }

    private string Describe(RankedPipe leak) =>
        $"Leak of about {1000 * leak.FlowM3s:0.0#} L/s at {outcome.Pack.Pipes.Describe(outcome.Pack.Pipes.Id(leak.Link))}";

    private void WritePlace(TextWriter output, LeakLocation place, bool supposesOne)
    {
        output.WriteLine(
            $"{(supposesOne ? "If there is only one, search" : "Search")} {place.SearchLengthM:0} m of main "
                + $"({place.SearchArea.Count} pipes) in {place.Zone}."
        );
        output.WriteLine();
        EventText.WriteCandidates(output, outcome.Pack, place);
    }
}
