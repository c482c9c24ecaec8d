using LeakEdge.Input;

namespace LeakEdge.Hydraulics.Inp;

/// <summary>The nodes, links, patterns or curves read so far, by id.</summary>
/// <param name="noun">What messages call one of them.</param>
internal sealed class IdTable<T>(string noun, int limit)
{
    public const int MaximumIdLength = 255;
    private const int LongestEpanetId = 31;

    private readonly Dictionary<string, (int Index, int Line)> _byId = new(StringComparer.Ordinal);
    private readonly List<T> _items = [];

    public IReadOnlyList<T> Items => _items;

    public T this[int index]
    {
        get => _items[index];
        set => _items[index] = value;
    }

    /// <summary>Adds what a row declares, under the row's first word.</summary>
    public int Add(InpRow row, T item)
    {
        string id = row.Word(0, $"the {noun}'s id");
        if (id.Length > MaximumIdLength || id.AsSpan().ContainsAnyInRange('\0', '\u001f'))
        {
            throw row.Error($"the id {row.Quote(0)} has control characters, or more than {MaximumIdLength} characters");
        }

        if (_items.Count == limit)
        {
            throw row.Error($"the model has more than {limit} {noun}s, which is the limit");
        }

        if (!_byId.TryAdd(id, (_items.Count, row.Line)))
        {
            throw row.Error($"{noun} {row.Quote(0)} is declared twice, here and on line {_byId[id].Line}");
        }

        if (id.Length > LongestEpanetId)
        {
            row.Warn(
                $"the id {row.Quote(0)} exceeds {LongestEpanetId} characters: it is kept whole here, but EPANET refuses it"
            );
        }

        _items.Add(item);
        return _items.Count - 1;
    }

    public int Find(string id) => _byId.TryGetValue(id, out (int Index, int Line) entry) ? entry.Index : -1;

    /// <summary>The index of what a word of the row refers to.</summary>
    public int Require(InpRow row, int word)
    {
        if (Find(row[word]) is >= 0 and int index)
        {
            return index;
        }

        string id = row.Word(word, $"the id of a {noun}");
        string? alike = _byId.Keys.FirstOrDefault(known => known.Equals(id, StringComparison.OrdinalIgnoreCase));
        throw row.Error(
            $"there is no {noun} {row.Quote(word)}"
                + (alike is null ? "" : $"; ids are case-sensitive, and there is {UserText.Quote(alike)}")
        );
    }
}
