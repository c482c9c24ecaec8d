namespace LeakEdge.Protocol
{
    internal enum ChannelType
    {
        Off,
        CurrentLoop,
        Voltage,
        Modbus,
        Totaliser,
        Pulse,
    }

    /// <summary>How one channel's sensor is wired, scaled and calibrated.</summary>
    internal sealed class ChannelSettings : SettingGroup
    {
        private static readonly Setting TypeSetting = Setting.Choice(
                "type",
                "off",
                "off 4-20ma 0.5-4.5v modbus totaliser pulse"
            ),
            NameSetting = Setting.Text("name", SettingAccess.Remote, 1, 31),
            UnitSetting = Setting.Choice("unit", "bar", "bar kpa psi m l/s l/min m3/h m3/s ml/d gpm l m3"),
            InputSetting = Setting.Choice("input", "1", "1 2 3"),
            LowSetting = Setting.Number("low", "0", 3, -100_000_000, 100_000_000),
            HighSetting = Setting.Number("high", "10", 3, -100_000_000, 100_000_000),
            RatiometricSetting = Setting.Choice("ratiometric", "yes", "yes no"),
            AddressSetting = Setting.Number("address", "1", 0, 1, 247),
            FunctionSetting = Setting.Choice("function", "3", "3 4"),
            RegisterSetting = Setting.Number("register", "0", 0, 0, 65535),
            FormatSetting = Setting.Choice("format", "f32", "u16 i16 u32 i32 f32 u64 i64 f64 u32+f32 i32+nano"),
            OrderSetting = Setting.Choice("order", "abcd", "abcd cdab badc dcba"),
            ScaleSetting = Setting.Number("scale", "1", 6, -1_000_000_000_000, 1_000_000_000_000),
            RolloverSetting = Setting.Number("rollover", "0", 0, 0, 4_294_967_296),
            LimitSetting = Setting.Number("limit", "1000", 3, 1, 8_000_000),
            ZeroSetting = Setting.Number("zero", "0", 3, -100_000, 100_000),
            SpanSetting = Setting.Number("span", "1", 6, 800_000, 1_250_000),
            HeightSetting = Setting.Number("height", "0", 3, -100_000, 100_000),
            AlarmSetting = Setting.Number("alarm", "2", 3, 0, 8_000_000),
            CounterSetting = Setting.Choice("counter", "1", "1 2 1-2");

        // In the order in which the console lists them.
        private static readonly Setting[] Settings = Setting.Table(
            TypeSetting,
            NameSetting,
            UnitSetting,
            InputSetting,
            LowSetting,
            HighSetting,
            RatiometricSetting,
            AddressSetting,
            FunctionSetting,
            RegisterSetting,
            FormatSetting,
            OrderSetting,
            ScaleSetting,
            RolloverSetting,
            LimitSetting,
            ZeroSetting,
            SpanSetting,
            HeightSetting,
            AlarmSetting,
            CounterSetting
        );

        /// <param name="number">Counts from 1.</param>
        public ChannelSettings(int number)
            : base("ch" + number + ".", Settings)
        {
            Number = number;
        }

        public int Number { get; }

        public ChannelType Type =>
            TextOf(TypeSetting) switch
            {
                "off" => ChannelType.Off,
                "4-20ma" => ChannelType.CurrentLoop,
                "0.5-4.5v" => ChannelType.Voltage,
                "modbus" => ChannelType.Modbus,
                "pulse" => ChannelType.Pulse,
                _ => ChannelType.Totaliser,
            };

        /// <summary>
        /// A label for the technician. The gateway's enrolment decides which sensor the channel feeds.
        /// </summary>
        public string Name => TextOf(NameSetting);

        /// <summary>The sensor's own unit, which also says whether it measures head or flow.</summary>
        public string Unit => TextOf(UnitSetting);

        /// <summary>The analogue terminal, from 1. Until it is set, it is the channel's own number.</summary>
        public int Input => WasSet(InputSetting.Index) ? (int)NumberOf(InputSetting) : Number;

        /// <summary>Thousandths of <see cref="Unit"/> at 4 mA or 0.5 V.</summary>
        public long Low => NumberOf(LowSetting);

        /// <summary>Thousandths of <see cref="Unit"/> at 20 mA or 4.5 V.</summary>
        public long High => NumberOf(HighSetting);

        public bool IsRatiometric => TextOf(RatiometricSetting) == "yes";

        public int Address => (int)NumberOf(AddressSetting);

        public int Function => (int)NumberOf(FunctionSetting);

        /// <summary>As sent on the wire, from 0: a manual's 40001 is register 0 of function 3.</summary>
        public int Register => (int)NumberOf(RegisterSetting);

        public string Format => TextOf(FormatSetting);

        public string Order => TextOf(OrderSetting);

        /// <summary>Millionths of <see cref="Unit"/> for each count.</summary>
        public long Scale => NumberOf(ScaleSetting);

        /// <summary>The count at which a total returns to 0; 0 for the format's own range.</summary>
        public long Rollover => NumberOf(RolloverSetting);

        /// <summary>The largest plausible magnitude, in mm or mL/s.</summary>
        public int Limit => (int)NumberOf(LimitSetting);

        /// <summary>The reading, in mm or mL/s, that stands for a true zero.</summary>
        public int Zero => (int)NumberOf(ZeroSetting);

        /// <summary>The gain, in millionths.</summary>
        public int Span => (int)NumberOf(SpanSetting);

        /// <summary>The transducer's height above the main.</summary>
        public int HeightMillimetres => (int)NumberOf(HeightSetting);

        /// <summary>
        /// How far outside the expected band, in mm or mL/s, a residual is large. 0 turns the alarm off.
        /// </summary>
        public int AlarmMargin => (int)NumberOf(AlarmSetting);

        public bool IsAnalogue => Type is ChannelType.CurrentLoop or ChannelType.Voltage;

        public bool IsModbus => Type is ChannelType.Modbus or ChannelType.Totaliser;

        public bool CountsVolume => Type is ChannelType.Totaliser or ChannelType.Pulse;

        /// <summary>The pulse counter, 1 or 2, whose pulses are forward flow.</summary>
        public int ForwardCounter => TextOf(CounterSetting) == "2" ? 2 : 1;

        /// <summary>Counter 2 has the meter's reverse pulses.</summary>
        public bool HasReverseCounter => TextOf(CounterSetting) == "1-2";

        /// <summary>Of a pulse or of a total; negative where the flow is turned round.</summary>
        public double MillilitresPerCount => Scale * UnitSize / 1e6;

        public int RegisterCount => RegistersOf(Format);

        public Quantity Quantity => Unit is "bar" or "kpa" or "psi" or "m" ? Quantity.Head : Quantity.Flow;

        /// <summary>Millimetres of water (at 1000 kg/m³), mL/s or mL in one <see cref="Unit"/>.</summary>
        public double UnitSize =>
            Unit switch
            {
                "bar" => 100_000 / 9.80665,
                "kpa" => 1000 / 9.80665,
                "psi" => 6894.757293 / 9.80665,
                "l/min" => 1000 / 60.0,
                "m3/h" => 1000 / 3.6,
                "m3/s" => 1_000_000,
                "ml/d" => 1e9 / 86_400,
                "gpm" => 3785.411784 / 60,
                "m3" => 1_000_000,
                _ => 1000,
            };

        /// <summary>
        /// The sensor's range in mm or mL/s. A Modbus sensor does not state one, and is taken as 10 bar or 100 L/s.
        /// </summary>
        public long Range => IsAnalogue ? (long)(FixedPoint.Abs(High - Low) * UnitSize / 1000) : 100_000;

        public static int RegistersOf(string format) =>
            format switch
            {
                "u16" or "i16" => 1,
                "u32" or "i32" or "f32" => 2,
                _ => 4,
            };

        /// <summary>Whether the same signal gives the same value: only the name, limit and alarm may differ.</summary>
        public bool MeasuresAs(ChannelSettings other)
        {
            for (int i = 0; i < Table.Length; i++)
            {
                if (TextAt(i) != other.TextAt(i) && Table[i].Name is not ("name" or "limit" or "alarm"))
                {
                    return false;
                }
            }

            return Input == other.Input;
        }

        /// <summary>Returns why the settings do not fit together, or null.</summary>
        public string? FindConflict()
        {
            if (Type == ChannelType.Off)
            {
                return null;
            }

            if (CountsVolume != (Unit is "l" or "m3"))
            {
                return Prefix + "unit: a totaliser or pulse input, and nothing else, counts in l or m3";
            }

            if (IsAnalogue)
            {
                return Input > 3 ? Prefix + "input: choose terminal 1, 2 or 3"
                    : Low == High ? Prefix + "high: must differ from " + Prefix + "low"
                    : null;
            }

            return Scale == 0 ? Prefix + "scale: must not be 0"
                : IsModbus && Register + RegisterCount > 65536
                    ? Prefix + "register: the value would end beyond register 65535"
                : null;
        }
    }
}
