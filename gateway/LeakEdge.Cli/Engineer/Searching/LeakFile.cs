using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;

namespace LeakEdge.Cli.Engineer.Searching;

/// <summary>
/// Reads one leak from the JSON of <c>locate</c>, <c>replay</c> or <c>events</c>, or from a single event.
/// </summary>
internal static class LeakFile
{
    private const int MostBytes = 256 << 20;

    private static readonly JsonSerializerOptions Strict = new(EventJson.Options)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    /// <param name="path">A dash stands for <paramref name="standardInput"/>.</param>
    /// <param name="wanted">The leak's id; null for the newest that is open.</param>
    public static (string? Id, LeakLocation Location) Read(
        string path,
        string? wanted,
        SitePack pack,
        TextReader standardInput
    )
    {
        string name = path == "-" ? "standard input" : path;
        string text = path == "-" ? ReadAll(standardInput, name) : TextFile.ReadAll(path, MostBytes);
        try
        {
            using JsonDocument document = JsonDocument.Parse(text);
            (string? id, JsonElement leak) = Choose(document.RootElement, wanted, name);
            Found found = leak.Deserialize<Found>(Strict) ?? throw new JsonException();
            Check(found, pack, name);
            PipeCandidate first = found.Candidates[0];
            return (id, new LeakLocation(first.Pipe, first.FlowLps, "", 0, [], found.SearchLengthM, found.Candidates));
        }
        catch (JsonException problem)
        {
            const string Cause = "this is not the --json output of locate, replay or events";
            throw problem is { Path: null, LineNumber: long line }
                ? new InputException(name, (int)line + 1, Cause)
                : new InputException(name, Cause);
        }
    }

    public static InputException NoSuchLeak(string source, string? wanted) =>
        new(
            source,
            wanted is null
                ? "it has no open leak; name an ended one with --event"
                : $"it has no leak {UserText.Quote(wanted)}"
        );

    private static void Check(Found found, SitePack pack, string name)
    {
        static bool IsInRange(PipeCandidate? pipe) => pipe is { Probability: >= 0 and <= 1, FlowLps: >= 0 and < 1e6 };
        if (found.Candidates is [] || !found.Candidates.All(IsInRange) || found.SearchLengthM is not (>= 0 and < 1e12))
        {
            throw new InputException(name, "the leak has no candidates, or figures that are out of range");
        }

        if (Array.Find(found.Candidates, pipe => pack.Pipes.GroupOf(pipe.Pipe) < 0) is { } unknown)
        {
            throw new InputException(
                name,
                $"the pack has no pipe {UserText.Quote(unknown.Pipe)}; is this leak from another site?"
            );
        }
    }

    private static (string? Id, JsonElement Leak) Choose(JsonElement root, string? wanted, string name)
    {
        if (Member(root, "candidates") is not null && wanted is null)
        {
            return (null, root);
        }

        JsonElement[] events =
            Member(root, "events") is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()]
            : Member(root, "kind") is not null || wanted is not null ? [root]
            : throw new JsonException();
        bool IsWanted(JsonElement told) =>
            wanted is null ? Member(told, "ended_at") is null : Member(told, "id")?.ToString() == wanted;
        IEnumerable<JsonElement> leaks = events.Where(told => Member(told, "latest") is not null && IsWanted(told));
        JsonElement newest = leaks
            .OrderBy(told => Member(told, "detected_at")?.ToString(), StringComparer.Ordinal)
            .LastOrDefault();
        return Member(newest, "latest") is { } latest
            ? (Member(newest, "id")?.ToString(), latest)
            : throw NoSuchLeak(name, wanted);
    }

    private static JsonElement? Member(JsonElement element, string name) =>
        element.ValueKind == JsonValueKind.Object
        && element.TryGetProperty(name, out JsonElement member)
        && member.ValueKind != JsonValueKind.Null
            ? member
            : null;

    private static string ReadAll(TextReader input, string name)
    {
        var text = new System.Text.StringBuilder();
        char[] block = new char[1 << 16];
        for (int count; (count = input.Read(block)) > 0; )
        {
            if (text.Append(block, 0, count).Length > MostBytes)
            {
                throw new InputException(name, $"it is larger than the limit of {MostBytes >> 20} MB");
            }
        }

        return text.ToString().TrimStart('\uFEFF');
    }

    private sealed record Found(PipeCandidate[] Candidates, double SearchLengthM);
}
