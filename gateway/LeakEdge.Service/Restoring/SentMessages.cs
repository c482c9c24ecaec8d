using System.Text.Json;
using LeakEdge.Input;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Restoring;

/// <summary>
/// Reads what a gateway sent from a file: its exported outbox, or the output of <c>mosquitto_sub -v</c>.
/// </summary>
internal static class SentMessages
{
    private const int MaximumBytes = 64 << 20;

    /// <summary>Those of one site, each with the part of its topic that follows the site's name.</summary>
    public static List<(string Topic, string Payload)> Read(string path, string site)
    {
        string prefix = Outbox.FullTopic(site, "");
        List<(string Topic, string Payload)> messages = [];
        string[] lines = TextFile.ReadAll(path, MaximumBytes).Split('\n', StringSplitOptions.TrimEntries);
        foreach (var (index, line) in lines.Index().Where(each => each.Item.Length > 0))
        {
            const string Cause = "this is neither a line of `export outbox` nor a topic with its payload";
            var (topic, payload) = Parse(line) ?? throw new InputException(path, index + 1, Cause);
            if (topic.StartsWith(prefix, StringComparison.Ordinal))
            {
                messages.Add((topic[prefix.Length..], payload));
            }
        }

        return messages.Count > 0 ? messages : throw new InputException(path, $"it holds no message of site {site}");
    }

    private static (string Topic, string Payload)? Parse(string line)
    {
        if (line.StartsWith("leakedge/", StringComparison.Ordinal))
        {
            return line.Split(' ', 2) is [var topic, var payload] ? (topic, payload) : null;
        }

        try
        {
            using var json = JsonDocument.Parse(line);
            JsonElement message = json.RootElement;
            return (message.GetProperty("topic").GetString() ?? "", message.GetProperty("payload").GetRawText());
        }
        catch (Exception problem) when (problem is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return null;
        }
    }
}
