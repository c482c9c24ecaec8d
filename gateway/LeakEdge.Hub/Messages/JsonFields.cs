using System.Text;
using System.Text.Json;

namespace LeakEdge.Hub.Messages;

/// <summary>Reads the fields of a site's JSON. One that is missing, or of another type, is null and no error.</summary>
internal static class JsonFields
{
    /// <summary>Far above any real figure, and low enough that no sum or product of them overflows.</summary>
    private const double LargestNumber = 1e15;

    public static JsonElement Field(this JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement value)
            ? value
            : default;

    public static IEnumerable<JsonElement> Items(this JsonElement list) =>
        list.ValueKind == JsonValueKind.Array ? list.EnumerateArray() : [];

    public static double? Number(this JsonElement parent, string name) => parent.Field(name).AsNumber();

    public static double? AsNumber(this JsonElement value) =>
        value.ValueKind == JsonValueKind.Number
        && value.TryGetDouble(out double number)
        && Math.Abs(number) < LargestNumber
            ? number
            : null;

    public static bool? Flag(this JsonElement parent, string name) =>
        parent.Field(name).ValueKind switch
        {
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => null,
        };

    public static DateTimeOffset? Time(this JsonElement parent, string name) =>
        parent.Field(name) is { ValueKind: JsonValueKind.String } value
        && value.TryGetDateTimeOffset(out DateTimeOffset time)
            ? time
            : null;

    public static string? Text(this JsonElement parent, string name, int longest = 120) =>
        parent.Field(name).AsText(longest);

    public static string? AsText(this JsonElement value, int longest = 120) =>
        value.ValueKind == JsonValueKind.String ? OneLine(value.GetString()!, longest) : null;

    public static Position? AsPosition(this JsonElement value) =>
        value is { ValueKind: JsonValueKind.Array }
        && value.GetArrayLength() == 2
        && value[0].AsNumber() is >= -180 and <= 180 and double longitude
        && value[1].AsNumber() is >= -90 and <= 90 and double latitude
            ? new Position(longitude, latitude)
            : null;

    /// <summary>
    /// Text that is safe in a log, a mail header and either database: short, and with no control character.
    /// </summary>
    public static string OneLine(string text, int longest)
    {
        IEnumerable<Rune> runes = text.EnumerateRunes().Take(longest);
        return string.Concat(
            runes.Select(rune => Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 ? new Rune(' ') : rune)
        );
    }
}
