using System.Globalization;
using System.Text.Json.Nodes;

namespace LeakEdge.Hub.Tests.Rig;

/// <summary>Messages in the first release's form, as docs/upstream.md and docs/events.md give them.</summary>
internal static class Told
{
    public static readonly DateTimeOffset Today = new(2026, 3, 14, 0, 0, 0, TimeSpan.Zero);

    public static (string Topic, string Payload) Leak(
        string site,
        string id,
        double flowLps,
        string status = "located",
        int revision = 1,
        double searchM = 100,
        double chance = 0.9
    )
    {
        string ended = status is "repaired" or "dismissed" ? "\"2026-03-13T00:00:00Z\"" : "null";
        string payload = string.Create(
            CultureInfo.InvariantCulture,
            $$"""
            {"kind":"leak","id":"{{id}}","revision":{{revision}},"summary":"Leak of about {{flowLps}} L/s near P150.",
             "started_at":"2026-03-07T00:00:00Z","detected_at":"2026-03-07T05:00:00Z","ended_at":{{ended}},"status":"{{status}}","located_at":null,
             "pipe":"P150","flow_lps":1,"search_area":["P150","P151"],"search_length_m":98,
             "latest":{"pipe":"P150","flow_lps":{{flowLps}},"zone":"the district","nearby_probability":{{chance}},"search_area":["P150","P151"],"search_length_m":{{searchM}},
                       "candidates":[{"pipe":"P150","probability":0.89,"flow_lps":1.5,"length_m":50}]},
             "water_lost_m3":792,"growing":false,"reasons":{"sensors":[],"inflow_rise_lps":1.52,"runner_up":"a turned valve","runner_up_probability":0},"verdict":null}
            """
        );
        return ($"leakedge/{site}/events/{id}", payload.ReplaceLineEndings(""));
    }

    /// <param name="day">Counted from <see cref="Today"/>; it is written at 08:10.</param>
    public static (string Topic, string Payload) Summary(
        string site,
        int day,
        double nightLps = 3.9,
        params (string Id, double FlowLps)[] open
    )
    {
        IEnumerable<string> leaks = open.Select(leak =>
            string.Create(
                CultureInfo.InvariantCulture,
                $$"""{"id":"{{leak.Id}}","status":"located","flow_lps":{{leak.FlowLps}},"water_lost_m3":1310}"""
            )
        );
        string date = Today.AddDays(day).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        string payload = string.Create(
            CultureInfo.InvariantCulture,
            $$"""
            {"kind":"health","id":"health-{{date}}","date":"{{date}}","at":"{{date}}T08:10:00Z","version":"0.1.0","pack":"5c1f0a9e","clock_trusted":true,
             "monitor":{"watching":true,"learned":1,"last_hour":"{{date}}T07:00:00Z","problem":null},
             "night_flow":{"date":"{{date}}","hour":"{{date}}T02:00:00Z","flow_lps":{{nightLps}},"expected_lps":1.75},"open_leaks":[{{string.Join(
                ',',
                leaks
            )}}],
             "loggers":{"enrolled":11,"silent":0,"low_battery":1,"faulty":0,"lowest_battery_v":3.19,"troubled":["pit-7"]},"disk_free_mb":21040,"database_mb":9,"outbox":0}
            """
        );
        return ($"leakedge/{site}/health", payload.ReplaceLineEndings(""));
    }

    public static (string Topic, string Payload) Alert(string site, string kind, string subject, bool isOver = false) =>
        (
            $"leakedge/{site}/alerts/{kind}-{subject}",
            $$"""{"kind":"{{kind}}","id":"{{kind}}-{{subject}}","revision":{{(isOver ? 2 : 1)}},"summary":"About {{subject}}.","subject":"{{subject}}","started_at":"2026-03-10T04:05:11Z","ended_at":{{(isOver ? "\"2026-03-11T00:00:00Z\"" : "null")}}}"""
        );

    public static (string Topic, string Payload) Status(string site, string state) =>
        ($"leakedge/{site}/status", $$"""{"kind":"status","state":"{{state}}","problem":null}""");

    /// <summary>The same message with one field added or replaced.</summary>
    public static (string Topic, string Payload) With(
        this (string Topic, string Payload) message,
        string field,
        string json
    )
    {
        JsonNode payload = JsonNode.Parse(message.Payload)!;
        payload[field] = JsonNode.Parse(json);
        return (message.Topic, payload.ToJsonString());
    }

    public static (string Topic, string Payload) In(
        this (string Topic, string Payload) leak,
        string street,
        double longitude = -1.8
    ) =>
        leak.With(
            "place",
            string.Create(
                CultureInfo.InvariantCulture,
                $$"""{"street":{{JsonValue.Create(street).ToJsonString()}},"position":[{{longitude}},53.9],"lines":[[[{{longitude - 0.001}},53.9],[{{longitude + 0.001}},53.9]]]}"""
            )
        );
}
