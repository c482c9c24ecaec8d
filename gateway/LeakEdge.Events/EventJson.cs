using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace LeakEdge.Events;

/// <summary>
/// The JSON conventions of everything that LeakEdge prints or sends: snake_case names, kebab-case words, UTC times with
/// a Z.
/// </summary>
internal static class EventJson
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            AllowOutOfOrderMetadataProperties = true,
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower), new UtcTimeConverter() },
        };

    public static JsonSerializerOptions Indented { get; } = new(Options) { WriteIndented = true };

    public static string Write(MonitorEvent monitorEvent) => JsonSerializer.Serialize(monitorEvent, Options);

    public static MonitorEvent Read(string json) =>
        JsonSerializer.Deserialize<MonitorEvent>(json, Options) ?? throw new JsonException("An event cannot be null.");

    private sealed class UtcTimeConverter : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteStringValue(
                value.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture)
            );
    }
}
