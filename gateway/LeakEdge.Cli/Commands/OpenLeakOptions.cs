using System.CommandLine;
using System.Text.Json;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Pack;
using LeakEdge.Input;

namespace LeakEdge.Cli.Commands;

/// <summary>Takes one leak from the JSON of <c>locate</c>, <c>replay</c> or <c>events</c>, or from a single event.</summary>
internal sealed class OpenLeakOptions
{
    private const int MostBytes = 256 << 20;

    private static readonly JsonSerializerOptions Strict = new(EventJson.Options)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    private readonly Argument<string> _file = new("leak")
    {
        Description = "The --json output of locate, replay or events; - for standard input.",
    };
    private readonly Option<string?> _event = new("--event")
    {
        Description = "The leak's id, where the file has several. Default: the newest that is open.",
        HelpName = "id",
    };

    public OpenLeakOptions(Command command)
    {
        command.Arguments.Add(_file);
        command.Options.Add(_event);
    }

    /// <returns>The event's id, if it has one, and where the leak probably is.</returns>
    public (string? Id, LeakLocation Location) Read(ParseResult parsed, SitePack pack, Terminal terminal)
    {
        string path = parsed.GetRequiredValue(_file),
            name = path == "-" ? "standard input" : path;
        try
        {
            using JsonDocument document = JsonDocument.Parse(
                path == "-" ? ReadAll(terminal.Input, name) : TextFile.ReadAll(path, MostBytes)
            );
            (string? id, JsonElement leak) = Choose(document.RootElement, parsed.GetValue(_event), name);
            Found found = leak.Deserialize<Found>(Strict) ?? throw new JsonException();
            if (
                found.Candidates is not [{ } first, ..]
                || !Array.TrueForAll(found.Candidates, pipe =>
                    pipe is { Probability: >= 0 and <= 1, FlowLps: >= 0 and < 1e6 }
                )
                || found.SearchLengthM is not (>= 0 and < 1e12)
            )
            {
                throw new InputException(name, "the leak has no candidates, or figures that are out of range");
            }

            return Array.Find(found.Candidates, pipe => pack.Pipes.GroupOf(pipe.Pipe) < 0) is { } stranger
                ? throw new InputException(
                    name,
                    $"the pack has no pipe {UserText.Quote(stranger.Pipe)}; is this leak from another site?"
                )
                : (id, new LeakLocation(first.Pipe, first.FlowLps, "", 0, [], found.SearchLengthM, found.Candidates));
        }
        catch (JsonException problem)
        {
            const string Cause = "this is not the --json output of locate, replay or events";
            throw problem is { Path: null, LineNumber: long line }
                ? new InputException(name, (int)line + 1, Cause)
                : new InputException(name, Cause);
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
        JsonElement leak = events
            .Where(told =>
                Member(told, "latest") is not null
                && (wanted is null ? Member(told, "ended_at") is null : Member(told, "id")?.ToString() == wanted)
            )
            .OrderBy(told => Member(told, "detected_at")?.ToString(), StringComparer.Ordinal)
            .LastOrDefault();
        return Member(leak, "latest") is { } latest
            ? (Member(leak, "id")?.ToString(), latest)
            : throw new InputException(
                name,
                wanted is null
                    ? "it has no open leak; name an ended one with --event"
                    : $"it has no leak {UserText.Quote(wanted)}"
            );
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
