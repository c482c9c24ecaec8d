using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Hub.Messages;

/// <summary>Turns a topic and a payload into a <see cref="Message"/>. It never throws, whatever they hold.</summary>
internal static class MessageReader
{
    public const int MostBytes = 1_000_000;

    private const int LongestTopic = 200;
    private const int LongestExcerpt = 500;

    /// <summary>A summary lists no more leaks than this, so a list of this length may be cut short.</summary>
    private const int MostLeaksListed = 20;

    /// <summary>Leaves room for the levels that the API puts around a message.</summary>
    private static readonly JsonDocumentOptions Limits = new() { MaxDepth = 32 };

    /// <summary>
    /// Null for what is no news: the hub's own orders, and the empty message that clears a retained one.
    /// </summary>
    public static Message? Read(string topic, ReadOnlyMemory<byte> payload)
    {
        string[] levels = topic.Split('/', 3);
        if (payload.IsEmpty || levels is [_, _, HubOrderList.Topic])
        {
            return null;
        }

        try
        {
            bool isShort = topic.Length <= LongestTopic;
            if (!isShort || levels is not ["leakedge", var site, var rest] || !SettingsFile.IsValidName(site))
            {
                throw new FormatException("the topic is not leakedge/SITE/..., with a valid name for the site");
            }

            using JsonDocument document = Parse(payload);
            return Read(site, rest, document.RootElement);
        }
        catch (Exception problem) when (problem is FormatException or JsonException)
        {
            string cause =
                problem is JsonException ? "the payload is not JSON, or is nested too deeply" : problem.Message;
            string excerpt = Encoding.UTF8.GetString(payload.Span[..Math.Min(payload.Length, LongestExcerpt)]);
            return new UnreadableMessage(
                JsonFields.OneLine(topic, LongestTopic),
                cause,
                JsonFields.OneLine(excerpt, LongestExcerpt)
            );
        }
    }

    private static JsonDocument Parse(ReadOnlyMemory<byte> payload)
    {
        if (payload.Length > MostBytes)
        {
            throw new FormatException($"the payload has more than {MostBytes} bytes");
        }

        if (!Utf8.IsValid(payload.Span) || HasHalfACharacter(payload.Span))
        {
            throw new FormatException("the payload is not valid Unicode");
        }

        return JsonDocument.Parse(payload, Limits);
    }

    /// <summary>
    /// JSON can escape half of a surrogate pair. It parses, and then fails wherever the text is read or written.
    /// </summary>
    private static bool HasHalfACharacter(ReadOnlySpan<byte> payload)
    {
        if (payload.IndexOf("\\u"u8) < 0)
        {
            return false;
        }

        try
        {
            for (var reader = new Utf8JsonReader(payload); reader.Read(); )
            {
                if (reader.ValueIsEscaped)
                {
                    reader.GetString();
                }
            }

            return false;
        }
        catch (InvalidOperationException)
        {
            return true;
        }
    }

    private static Message Read(string site, string topic, JsonElement json) =>
        topic.Split('/') switch
        {
            _ when json.ValueKind != JsonValueKind.Object => throw new FormatException("the payload is no JSON object"),
            ["events", _] or [Outbox.RepeatsTopic] => ReadEvent(site, json),
            [RecentMessages.Topic] => Read(site, json.Text("topic", LongestTopic) ?? "", json.Field("payload")),
            ["alerts", _] => ReadAlert(site, json),
            ["health"] => ReadSummary(site, json),
            ["status"] => new StatusMessage(site, Required(json, "state"), json.Text("problem", 300)),
            [Receipt.Topic] => new ReceiptMessage(site, IdOf(json), json.Text("refusal", 300)) { At = json.Time("at") },
            _ => new OtherMessage(site, JsonFields.OneLine(topic, LongestTopic), json.GetRawText()),
        };

    private static EventMessage ReadEvent(string site, JsonElement json)
    {
        string kind = Required(json, "kind");
        bool hasSearchArea = LocationOf(json).Field("search_area").ValueKind == JsonValueKind.Array;
        LeakFigures? leak = kind == "leak" || hasSearchArea ? ReadLeak(json) : null;
        (DateTimeOffset? repeatedAt, DateTimeOffset? endedAt) = (json.Time("repeated_at"), json.Time("ended_at"));
        bool isOpen = endedAt is null && leak?.Status is not ("repaired" or "dismissed");
        DateTimeOffset? startedAt = json.Time("started_at") ?? json.Time("detected_at");
        return new EventMessage(
            site,
            IdOf(json),
            kind,
            RevisionOf(json),
            repeatedAt,
            startedAt,
            endedAt,
            isOpen,
            leak,
            json.GetRawText()
        )
        {
            At = new[] { json.Time("detected_at"), leak?.LocatedAt, endedAt, repeatedAt }.Max(),
        };
    }

    private static JsonElement LocationOf(JsonElement leak) =>
        leak.Field("latest") is { ValueKind: JsonValueKind.Object } latest ? latest : leak;

    private static LeakFigures ReadLeak(JsonElement json)
    {
        (JsonElement location, JsonElement place) = (LocationOf(json), json.Field("place"));
        double? Present(string name) => location.Number(name) ?? json.Number(name);

        // An old leak says how likely it is to be there at all.
        double? chance = Present("nearby_probability") * (json.Number("probability") ?? 1);
        return new LeakFigures(json.Text("status") ?? "suspected", Present("flow_lps") ?? 0)
        {
            LocatedAt = json.Time("located_at"),
            WaterLostM3 = json.Number("water_lost_m3"),
            NearbyProbability = chance is null ? null : Math.Clamp(chance.Value, 0, 1),
            SearchLengthM = Present("search_length_m") is > 0 and double length ? length : null,
            Pipe = location.Text("pipe") ?? json.Text("pipe"),
            Street = place.Text("street"),
            Position = place.Field("position").AsPosition(),
            Verdict = json.Text("verdict"),
        };
    }

    private static AlertMessage ReadAlert(string site, JsonElement json)
    {
        (DateTimeOffset? startedAt, DateTimeOffset? endedAt) = (json.Time("started_at"), json.Time("ended_at"));
        (string id, string kind) = (IdOf(json), Required(json, "kind"));
        return new AlertMessage(site, id, kind, RevisionOf(json), startedAt, endedAt, json.GetRawText())
        {
            At = endedAt ?? startedAt,
        };
    }

    private static SummaryMessage ReadSummary(string site, JsonElement json)
    {
        string? day = json.Text("date");
        if (!DateOnly.TryParseExact(day, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
        {
            throw new FormatException("the summary has no date");
        }

        JsonElement night = json.Field("night_flow");
        JsonElement losses = json.Field("losses");
        JsonElement open = json.Field("open_leaks");
        var figures = new SummaryFigures(
            night.Number("flow_lps"),
            night.Number("expected_lps"),
            losses.Number("real_losses_m3_per_day"),
            losses.Number("cost_per_m3"),
            losses.Text("currency", 10),
            json.Field("site").Field("position").AsPosition()
        );
        ListedLeak[] leaks = [.. open.Items().Take(MostLeaksListed).Select(ReadListed).OfType<ListedLeak>()];
        bool isWholeList = open.ValueKind == JsonValueKind.Array && open.GetArrayLength() == leaks.Length;
        bool listsAll = isWholeList && leaks.Length < MostLeaksListed && json.Flag("clock_trusted") != false;
        long revision = (long)(json.Number("revision") ?? 0);
        return new SummaryMessage(site, date, revision, figures, leaks, listsAll, json.GetRawText())
        {
            At = json.Time("at") ?? new DateTimeOffset(date, TimeOnly.MinValue, TimeSpan.Zero),
        };
    }

    private static ListedLeak? ReadListed(JsonElement json) =>
        json.Text("id") is { } id && HubOrder.IsValidId(id) && json.Number("flow_lps") is { } flow
            ? new ListedLeak(id, json.Text("status") ?? "suspected", flow, json.Number("water_lost_m3"))
            : null;

    private static string IdOf(JsonElement json) =>
        json.Text("id") is { } id && HubOrder.IsValidId(id)
            ? id
            : throw new FormatException($"the id is not 1 to {HubOrder.LongestId} letters, digits and hyphens");

    private static long RevisionOf(JsonElement json) =>
        json.Number("revision") is >= 0 and double revision && double.IsInteger(revision)
            ? (long)revision
            : throw new FormatException("the revision is no whole number");

    private static string Required(JsonElement json, string name) =>
        json.Text(name, 60) is { Length: > 0 } text ? text : throw new FormatException($"the message has no {name}");
}
