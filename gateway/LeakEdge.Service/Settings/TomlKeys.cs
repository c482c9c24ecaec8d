using System.Globalization;
using LeakEdge.Input;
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

    /// <summary>The tables of a list such as <c>[[lorawan.sensor]]</c>, each by its key: <c>lorawan.sensor[1]</c> and so on.</summary>
    public IReadOnlyList<string> Tables(string key)
    {
        if (
            _entries.Keys.FirstOrDefault(entry => entry.StartsWith(key + ".", StringComparison.OrdinalIgnoreCase)) is
            { } single
        )
        {
            throw Refuse(single, $"write [[{key}]], with two brackets");
        }

        return
        [
            .. Enumerable
                .Range(1, MaximumBrackets)
                .Select(number => $"{key}[{number}]")
                .TakeWhile(_tableLines.ContainsKey),
        ];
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
    public string? File(string key, string folder) =>
        Text(key) is not { } name ? null
        : !name.Contains('\0') && Path.GetFullPath(name, folder) is var path && System.IO.File.Exists(path) ? path
        : throw Refuse(key, $"there is no file '{name}' (a relative name starts at {folder})");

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

    /// <summary>Call last: a key that nothing asked for is a misspelling, and ignoring it would hide the mistake.</summary>
    public void RefuseUnknownKeys()
    {
        foreach (string key in _entries.Keys.Where(key => !_asked.Contains(key)))
        {
            string section = key[..(key.LastIndexOf('.') + 1)];
            string name = key[section.Length..];
            string[] elsewhere =
            [
                .. _asked.Where(known => known.EndsWith("." + name, StringComparison.OrdinalIgnoreCase)),
            ];
            string[] beside =
            [
                .. _asked.Where(known =>
                    section.Length > 0 && known.StartsWith(section, StringComparison.OrdinalIgnoreCase)
                ),
            ];
            throw Refuse(
                key,
                "there is no such setting"
                    + (
                        elsewhere.Length > 0 ? $"; did you mean {string.Join(" or ", elsewhere)}?"
                        : beside.Length > 0
                            ? $"; this section has {string.Join(", ", beside.Select(known => known[section.Length..]))}"
                        : ""
                    )
            );
        }
    }

    public InputException Refuse(string key, string cause) =>
        _entries.TryGetValue(key, out var entry) ? new(_file, entry.Line, $"{key}: {cause}")
        : _tableLines.TryGetValue(key, out int line) ? new(_file, line, $"{key}: {cause}")
        : new(_file, $"{key}: {cause}");

    private static string NameOf(KeySyntax? key) =>
        key is null
            ? ""
            : string.Join(
                '.',
                key.DotKeys.Select(item => item.Key)
                    .Prepend(key.Key)
                    .Select(part =>
                        part switch
                        {
                            BareKeySyntax bare => bare.Key?.Text,
                            StringValueSyntax quoted => quoted.Value,
                            _ => "",
                        }
                    )
            );

    private ValueSyntax? Find(string key)
    {
        _asked.Add(key);
        return _entries.TryGetValue(key, out var entry) ? entry.Value : null;
    }

    private string NextTable(string name, SyntaxNode table)
    {
        string key = Enumerable
            .Range(1, MaximumBrackets)
            .Select(number => $"{name}[{number}]")
            .First(each => !_tableLines.ContainsKey(each));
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
                Add(key + ".", table.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
            }
            else if (
                pair.Value is ArraySyntax list
                && list.Items.Any()
                && list.Items.All(item => item.Value is InlineTableSyntax)
            )
            {
                foreach (InlineTableSyntax each in list.Items.Select(item => item.Value).OfType<InlineTableSyntax>())
                {
                    Add(NextTable(key, each) + ".", each.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>());
                }
            }
            else if (pair.Value is not null && !_entries.TryAdd(key, (pair.Value, line)))
            {
                throw new InputException(_file, line, $"{key}: it is already set in line {_entries[key].Line}");
            }
        }
    }
}
