using System.Globalization;
using LeakEdge.Input;
using LeakEdge.Readings.Text;
using NodaTime;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace LeakEdge.Service.Settings;

/// <summary>The values of a TOML file by dotted key. Every refusal names the file, the line and the key.</summary>
internal sealed class TomlKeys
{
    private const int MaximumBrackets = 500;

    private readonly string _file;
    private readonly Dictionary<string, (ValueSyntax Value, int Line)> _entries = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> _tableLines = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _asked = new(StringComparer.OrdinalIgnoreCase);

    public TomlKeys(string text, string file)
    {
        _file = file;

        // The parser descends once for each bracket.
        if (text.Count(character => character is '[' or '{') > MaximumBrackets)
        {
            throw new InputException(
                file,
                $"the file has more than {MaximumBrackets} brackets, so it is no settings file"
            );
        }

        text = text.ReplaceLineEndings("\n");
        DocumentSyntax document = SyntaxParser.Parse(text, file);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            int line = error.Span.Start.Line;
            string source = text.Split('\n').ElementAtOrDefault(line) ?? "";
            string key = source.Split('=') is [var name, _, ..] ? name.Trim() + ": " : "";
            string hint =
                source.AsSpan().ContainsAny("“”‘’") ? " Use straight quotes."
                : source.Contains('\\') ? " Put text with backslashes in 'single quotes'."
                : "";

            // The parser's message may quote the value.
            string detail = key.Contains("password", StringComparison.OrdinalIgnoreCase)
                ? "Put it in quotes"
                : error.Message.TrimEnd('.');
            throw new InputException(file, line + 1, $"{key}this is not valid TOML. {detail}.{hint}");
        }

        Add("", document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            string name = NameOf(table.Name);
            Add((table is TableArraySyntax ? NextTable(name, table) : name) + ".", table.Items);
        }
    }

    /// <summary>
    /// The tables of a list such as <c>[[lorawan.sensor]]</c>, each by its key: <c>lorawan.sensor[1]</c> and so on.
    /// </summary>
    public IReadOnlyList<string> Tables(string key)
    {
        if (_entries.Keys.FirstOrDefault(entry => IsIn(key + ".", entry)) is { } single)
        {
            throw Refuse(single, $"write [[{key}]], with two brackets");
        }

        return [.. NumberedKeys(key).TakeWhile(_tableLines.ContainsKey)];
    }

    public bool Has(string key) => Find(key) is not null;

    public string? Text(string key) =>
        Find(key) switch
        {
            null => null,
            StringValueSyntax text => text.Value,
            _ => throw Refuse(key, "must be text in quotes"),
        };

    public string? Choice(string key, params string[] choices) =>
        Text(key)?.Trim().ToLowerInvariant() switch
        {
            string other when !choices.Contains(other) => throw Refuse(
                key,
                $"must be one of {string.Join(", ", choices)}"
            ),
            var choice => choice,
        };

    public IReadOnlyList<string>? Texts(string key) =>
        Find(key) switch
        {
            null => null,
            StringValueSyntax text => [text.Value ?? ""],
            ArraySyntax array =>
            [
                .. array.Items.Select(item =>
                    (item.Value as StringValueSyntax)?.Value ?? throw Refuse(key, "must be a list of texts in quotes")
                ),
            ],
            _ => throw Refuse(key, "must be a list of texts in quotes"),
        };

    /// <summary>The full path of a file that exists.</summary>
    public string? File(string key, string folder)
    {
        if (Text(key) is not { } name)
        {
            return null;
        }

        string? path = name.Contains('\0') ? null : Path.GetFullPath(name, folder);
        return System.IO.File.Exists(path)
            ? path
            : throw Refuse(key, $"there is no file '{name}' (a relative name starts at {folder})");
    }

    public DateTimeZone? TimeZone(string key)
    {
        string? name = Text(key);
        try
        {
            return name is null ? null : ReadingsFormat.FindTimeZone(name);
        }
        catch (InputException)
        {
            throw Refuse(
                key,
                $"{UserText.Quote(name!)} is no time zone such as Europe/Rome, nor an offset such as +01:00"
            );
        }
    }

    public TimeSpan? Hours(string key, double minimum, double maximum) =>
        Number(key, minimum, maximum) is { } hours ? TimeSpan.FromHours(hours) : null;

    public TimeSpan? Minutes(string key, double minimum, double maximum) =>
        Number(key, minimum, maximum) is { } minutes ? TimeSpan.FromMinutes(minutes) : null;

    public TimeSpan? Seconds(string key, double minimum, double maximum) =>
        Number(key, minimum, maximum) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    public bool? Flag(string key) =>
        Find(key) switch
        {
            null => null,
            BooleanValueSyntax flag => flag.Value,
            _ => throw Refuse(key, "must be true or false, without quotes"),
        };

    public double? Number(string key, double minimum, double maximum)
    {
        double? number = Find(key) switch
        {
            null => null,
            IntegerValueSyntax integer => integer.Value,
            FloatValueSyntax real => real.Value,
            _ => throw Refuse(key, "must be a number, without quotes"),
        };
        return number is null || (number >= minimum && number <= maximum)
            ? number
            : throw Refuse(
                key,
                string.Create(CultureInfo.InvariantCulture, $"must be from {minimum} to {maximum}, not {number}")
            );
    }

    public int? WholeNumber(string key, int minimum, int maximum) =>
        Number(key, minimum, maximum) switch
        {
            null => null,
            double number when double.IsInteger(number) => (int)number,
            _ => throw Refuse(key, "must be a whole number"),
        };

    /// <summary>
    /// Call last: a key that nothing asked for is a misspelling, and ignoring it would hide the mistake.
    /// </summary>
    public void RefuseUnknownKeys()
    {
        if (_entries.Keys.FirstOrDefault(key => !_asked.Contains(key)) is { } unknown)
        {
            throw Refuse(unknown, "there is no such setting" + HintFor(unknown));
        }
    }

    public InputException Refuse(string key, string cause) =>
        _entries.TryGetValue(key, out var entry) ? new(_file, entry.Line, $"{key}: {cause}")
        : _tableLines.TryGetValue(key, out int line) ? new(_file, line, $"{key}: {cause}")
        : new(_file, $"{key}: {cause}");

    private static bool IsIn(string section, string key) => key.StartsWith(section, StringComparison.OrdinalIgnoreCase);

    private static IEnumerable<string> NumberedKeys(string name) =>
        Enumerable.Range(1, MaximumBrackets).Select(number => $"{name}[{number}]");

    private static string NameOf(KeySyntax? key)
    {
        static string? TextOf(SyntaxNode? part) =>
            (part as BareKeySyntax)?.Key?.Text ?? (part as StringValueSyntax)?.Value;

        return key is null
            ? ""
            : string.Join('.', key.DotKeys.Select(item => item.Key).Prepend(key.Key).Select(TextOf));
    }

    private static IEnumerable<KeyValueSyntax> PairsOf(InlineTableSyntax table) =>
        table.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>();

    private static bool IsListOfTables(ArraySyntax list) =>
        list.Items.Any() && list.Items.All(item => item.Value is InlineTableSyntax);

    /// <summary>The same name in another section, or else the keys that its own section has.</summary>
    private string HintFor(string unknown)
    {
        string section = unknown[..(unknown.LastIndexOf('.') + 1)];
        string ending = "." + unknown[section.Length..];
        string[] elsewhere = [.. _asked.Where(known => known.EndsWith(ending, StringComparison.OrdinalIgnoreCase))];
        if (elsewhere.Length > 0)
        {
            return $"; did you mean {string.Join(" or ", elsewhere)}?";
        }

        string[] beside = [.. _asked.Where(known => IsIn(section, known)).Select(known => known[section.Length..])];
        return section.Length > 0 && beside.Length > 0 ? $"; this section has {string.Join(", ", beside)}" : "";
    }

    private ValueSyntax? Find(string key)
    {
        _asked.Add(key);
        return _entries.TryGetValue(key, out var entry) ? entry.Value : null;
    }

    private string NextTable(string name, SyntaxNode table)
    {
        string key = NumberedKeys(name).First(each => !_tableLines.ContainsKey(each));
        _tableLines[key] = table.Span.Start.Line + 1;
        return key;
    }

    private void Add(string prefix, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            string key = prefix + NameOf(pair.Key);
            int line = pair.Span.Start.Line + 1;
            if (pair.Value is InlineTableSyntax table)
            {
                Add(key + ".", PairsOf(table));
            }
            else if (pair.Value is ArraySyntax list && IsListOfTables(list))
            {
                foreach (InlineTableSyntax each in list.Items.Select(item => item.Value).OfType<InlineTableSyntax>())
                {
                    Add(NextTable(key, each) + ".", PairsOf(each));
                }
            }
            else if (pair.Value is not null && !_entries.TryAdd(key, (pair.Value, line)))
            {
                throw new InputException(_file, line, $"{key}: it is already set in line {_entries[key].Line}");
            }
        }
    }
}
