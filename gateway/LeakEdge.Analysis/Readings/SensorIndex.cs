using LeakEdge.Input;

namespace LeakEdge.Analysis.Readings;

/// <summary>Finds the sensor that a heading, a cell or a file's name speaks of. Not found is -1.</summary>
internal sealed class SensorIndex
{
    private readonly Dictionary<string, int> _byId = new(IdComparer.Instance);
    private readonly SensorUnit[] _units;

    public SensorIndex(IReadOnlyList<Sensor> sensors)
    {
        Sensors = sensors;
        _units = [.. sensors.Select(SensorUnit.Of)];
        for (int sensor = 0; sensor < sensors.Count; sensor++)
        {
            _byId.TryAdd(sensors[sensor].Id, sensor);
        }
    }

    public IReadOnlyList<Sensor> Sensors { get; }

    public SensorUnit UnitOf(int sensor) => _units[sensor];

    /// <summary>Matches a whole text, with or without a trailing unit.</summary>
    public (int Sensor, SensorUnit? Unit) Find(string text)
    {
        if (
            (!text.StartsWith('\'') && _byId.TryGetValue(text, out int sensor))
            || _byId.TryGetValue(text = Headings.TidyId(text), out sensor)
        )
        {
            return (sensor, null);
        }

        (string name, SensorUnit? unit) = Headings.SplitUnit(text);
        return (unit is null ? -1 : _byId.GetValueOrDefault(name, -1), unit);
    }

    /// <summary>The one sensor whose id stands as a word in a title such as <c>P1_2025-01</c>.</summary>
    public int FindWithin(string title)
    {
        title = title.Replace('_', ' ');
        string Spaced(int sensor) => Sensors[sensor].Id.Replace('_', ' ');

        // An id that is only a number would be found in dates.
        int[] found =
        [
            .. Enumerable
                .Range(0, Sensors.Count)
                .Where(sensor => Sensors[sensor].Id.Any(char.IsLetter) && HasWord(title, Spaced(sensor))),
        ];
        int longest = found.Length == 0 ? -1 : found.MaxBy(sensor => Sensors[sensor].Id.Length);
        return found.All(sensor => HasWord(Spaced(longest), Spaced(sensor))) ? longest : -1;
    }

    /// <summary>Why a unit that a file states cannot be accepted; null if it can.</summary>
    public string? Disagreement(int sensor, SensorUnit? stated) =>
        stated is null || stated.Symbol == _units[sensor].Symbol
            ? null
            : $"{UserText.Quote(Sensors[sensor].Id)} is in {stated.Symbol} here, but in {_units[sensor].Symbol} in the sensor list; correct the one that is wrong";

    private static bool HasWord(string text, string word)
    {
        int start = text.IndexOf(word, StringComparison.OrdinalIgnoreCase),
            end = start + word.Length;
        return start >= 0
            && (start == 0 || !char.IsLetterOrDigit(text[start - 1]))
            && (end == text.Length || !char.IsLetterOrDigit(text[end]));
    }
}
