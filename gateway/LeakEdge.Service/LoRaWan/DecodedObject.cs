using System.Globalization;
using System.Text.Json;

namespace LeakEdge.Service.LoRaWan;

/// <summary>
/// JSON that someone else's codec made, read by dotted paths. A path that leads nowhere gives nothing.
/// </summary>
internal readonly struct DecodedObject(JsonElement element)
{
    private const int MostPaths = 40,
        LongestPath = 60,
        MostItems = 500;

    private JsonElement Element => element;

    public static string Printable(string text, int longest) =>
        string.Concat(
            text.EnumerateRunes().Take(longest).Select(rune => System.Text.Rune.IsControl(rune) ? "?" : $"{rune}")
        );

    /// <summary>A key may itself hold dots, and a number picks an item of a list.</summary>
    public DecodedObject At(string path)
    {
        for (int end = path.Length; end > 0; end = path.LastIndexOf('.', end - 1))
        {
            if (Child(path[..end]) is { } child)
            {
                return end == path.Length ? child : child.At(path[(end + 1)..]);
            }
        }

        return default;
    }

    public bool Has(string path) => At(path).Element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public string? Text(string path) =>
        At(path).Element is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    /// <summary>Some codecs round with <c>toFixed</c>, which makes text of a number.</summary>
    public double? Number(string path)
    {
        JsonElement found = At(path).Element;
        string? text = found.ValueKind switch
        {
            JsonValueKind.Number => found.GetRawText(),
            JsonValueKind.String => found.GetString(),
            _ => null,
        };
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    public IEnumerable<DecodedObject> Items(string path) =>
        At(path).Element is { ValueKind: JsonValueKind.Array } list
            ? list.EnumerateArray().Take(MostItems).Select(item => new DecodedObject(item))
            : [];

    /// <summary>
    /// The paths of its values, to show to whoever must choose one. A list is shown by its first item.
    /// </summary>
    public List<string> Paths() =>
        [.. Leaves(element, "").Take(MostPaths).Select(path => Printable(path.TrimStart('.'), LongestPath))];

    private static IEnumerable<string> Leaves(JsonElement value, string path) =>
        value.ValueKind switch
        {
            JsonValueKind.Object => value
                .EnumerateObject()
                .SelectMany(pair => Leaves(pair.Value, $"{path}.{pair.Name}")),
            JsonValueKind.Array => value.EnumerateArray().Take(1).SelectMany(item => Leaves(item, $"{path}.0")),
            _ => path.Length > 0 ? [path] : [],
        };

    private DecodedObject? Child(string key)
    {
        if (element.ValueKind == JsonValueKind.Object)
        {
            return element.TryGetProperty(key, out JsonElement child) ? new DecodedObject(child) : null;
        }

        bool isIndex = int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out int index);
        return isIndex && element.ValueKind == JsonValueKind.Array && index < element.GetArrayLength()
            ? new DecodedObject(element[index])
            : null;
    }
}
