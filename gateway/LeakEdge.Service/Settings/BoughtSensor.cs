using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Service.Settings;

/// <summary>
/// One <c>[[lorawan.sensor]]</c>: a field of a bought device's decoded uplinks, and the sensor that it feeds.
/// The value in m, m³/s or m³ is field · <see cref="SiPerCount"/> + <see cref="OffsetSi"/>.
/// </summary>
internal sealed record BoughtSensor(string Id, string DevEui, string Field)
{
    private const double LoopLowMilliamperes = 4,
        LoopSpanMilliamperes = 16;

    private static readonly Dictionary<string, double> CubicMetres = new(StringComparer.OrdinalIgnoreCase)
    {
        ["L"] = 0.001,
        ["m3"] = 1,
        ["m³"] = 1,
        ["gal"] = 0.003785411784,
        ["ft3"] = 0.028316846592,
    };

    /// <summary>The name under which the device is listed among the loggers.</summary>
    public required string Logger { get; init; }

    public Quantity Quantity { get; init; }

    /// <summary>The field is a meter's running total, whose change gives the flow.</summary>
    public bool IsTotal { get; init; }

    public double SiPerCount { get; init; }

    public double OffsetSi { get; init; }

    /// <summary>The preset, with this table's keys over it.</summary>
    public required DevicePreset Device { get; init; }

    /// <summary>The key of an uplink's history entry that holds its Unix time.</summary>
    public string HistoryTimeField { get; init; } = "timestamp";

    /// <summary>Null unless the text is 16 hex digits, which may be set apart by colons, hyphens or spaces.</summary>
    public static string? ParseEui(string text)
    {
        string digits = string.Concat(text.Where(character => character is not (':' or '-' or ' ')));
        return digits.Length == 16 && digits.All(char.IsAsciiHexDigit) ? digits.ToLowerInvariant() : null;
    }

    /// <param name="table">Such as <c>lorawan.sensor[2]</c>.</param>
    public static BoughtSensor Read(TomlKeys keys, string table)
    {
        InputException Missing(string key, string what) => keys.Refuse(table, $"needs {key}, {what}");
        string? id = keys.Text($"{table}.id");
        string? eui = keys.Text($"{table}.dev_eui");
        string? name = keys.Text($"{table}.name");
        string? timeField = keys.Text($"{table}.history_time_field");
        DevicePreset device = ReadDevice(keys, table);
        string devEui = ParseEui(eui ?? throw Missing("dev_eui", "the device's EUI"))
            ?? throw keys.Refuse($"{table}.dev_eui", "must be 16 hex digits");
        if (name is not null && !Topics.IsLoggerId(name))
        {
            throw keys.Refuse($"{table}.name", "must be 1 to 32 letters, digits, dots, hyphens and underscores");
        }

        var sensor = new BoughtSensor(
            id is { Length: > 0 } ? id : throw Missing("id", "a sensor of the sensor list"),
            devEui,
            device.Field is { Length: > 0 } field ? field : throw Missing("field", "or a preset")
        )
        {
            Logger = name ?? devEui,
            Device = device,
            HistoryTimeField = timeField ?? "timestamp",
        };
        sensor = sensor.WithUnit(keys, table, device.Unit?.Trim() ?? throw Missing("unit", "or a preset"));
        return sensor.WithLoop(keys, table).WithCorrections(keys, table);
    }

    private static DevicePreset ReadDevice(TomlKeys keys, string table)
    {
        string? name = keys.Choice($"{table}.preset", [.. DevicePreset.All.Keys]);
        DevicePreset preset = name is null ? new DevicePreset() : DevicePreset.All[name];
        string? field = keys.Text($"{table}.field");
        string? batteryUnit = keys.Choice($"{table}.battery_unit", "v", "%");

        // What a preset knows of its own field does not hold for another.
        DevicePreset bare = preset with { IsLoop = false, Step = null, Rollover = null, DataLog = null };
        DevicePreset own = field is null || field == preset.Field ? preset : bare;
        return own with
        {
            Field = field ?? own.Field,
            Unit = keys.Text($"{table}.unit") ?? own.Unit,
            IsLoop = own.IsLoop || keys.Has($"{table}.at_20_ma"),
            Port = keys.WholeNumber($"{table}.port", 1, 223) ?? own.Port,
            Step = keys.Number($"{table}.step", 0, 1e9) ?? own.Step,
            Rollover = (long?)keys.Number($"{table}.rollover", 2, 1e15) ?? own.Rollover,
            HistoryField = keys.Text($"{table}.history_field") ?? own.HistoryField,
            BatteryField = keys.Text($"{table}.battery_field") ?? own.BatteryField,
            BatteryIsPercent = batteryUnit is null ? own.BatteryIsPercent : batteryUnit == "%",
            BatteryLow = keys.Number($"{table}.battery_low", 0, 100) ?? own.BatteryLow,
        };
    }

    private BoughtSensor WithUnit(TomlKeys keys, string table, string unit)
    {
        double? litresPerPulse = keys.Number($"{table}.litres_per_pulse", 1e-6, 1e6);
        if (unit.ToLowerInvariant() is "pulse" or "pulses")
        {
            double litres = litresPerPulse ?? throw keys.Refuse(table, "needs litres_per_pulse, from the meter's dial");
            return this with
            {
                Quantity = Quantity.Flow,
                IsTotal = true,
                SiPerCount = litres / 1000,
                Device = Device with { Step = Device.Step ?? 1 },
            };
        }

        if (litresPerPulse is not null)
        {
            throw keys.Refuse($"{table}.litres_per_pulse", "goes with unit = \"pulses\"");
        }

        if (CubicMetres.TryGetValue(unit, out double cubicMetres))
        {
            return this with { Quantity = Quantity.Flow, IsTotal = true, SiPerCount = cubicMetres };
        }

        SensorUnit known = SensorUnit.Find(unit)
            ?? throw keys.Refuse(
                $"{table}.unit",
                $"{UserText.Quote(unit)} is no unit of pressure, such as bar or kPa; of flow, such as L/s or m3/h; "
                    + "or of a running total: L, m3, gal, ft3 or pulses"
            );
        return this with
        {
            Quantity = known.Kinds.Contains(SensorKind.Flow) ? Quantity.Flow : Quantity.Head,
            SiPerCount = known.ToSi,
        };
    }

    private BoughtSensor WithLoop(TomlKeys keys, string table)
    {
        double? low = keys.Number($"{table}.at_4_ma", -1e9, 1e9);
        double? high = keys.Number($"{table}.at_20_ma", -1e9, 1e9);
        if (!Device.IsLoop && low is null)
        {
            return this;
        }

        if (high is null || high == (low ?? 0) || IsTotal)
        {
            throw keys.Refuse(table, $"needs at_20_ma, the top of the transducer's range in {Device.Unit}");
        }

        double siPerMilliampere = (high.Value - (low ?? 0)) * SiPerCount / LoopSpanMilliamperes;
        return this with
        {
            SiPerCount = siPerMilliampere,
            OffsetSi = ((low ?? 0) * SiPerCount) - (LoopLowMilliamperes * siPerMilliampere),
        };
    }

    private BoughtSensor WithCorrections(TomlKeys keys, string table)
    {
        double scale = keys.Number($"{table}.scale", -1e9, 1e9) ?? 1;
        double? heightM = keys.Number($"{table}.height", -100, 100);
        if (scale == 0)
        {
            throw keys.Refuse($"{table}.scale", "must not be 0");
        }

        if (heightM is not null && Quantity == Quantity.Flow)
        {
            throw keys.Refuse($"{table}.height", "is for a pressure or a level");
        }

        return this with
        {
            SiPerCount = SiPerCount * scale,
            OffsetSi = (OffsetSi * scale) + (heightM ?? 0),
        };
    }
}
