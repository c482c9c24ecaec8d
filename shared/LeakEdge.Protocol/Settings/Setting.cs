namespace LeakEdge.Protocol
{
    /// <summary>Who may see and change a setting.</summary>
    internal enum SettingAccess
    {
        /// <summary>The console and the gateway may change it.</summary>
        Remote,

        /// <summary>Only the console may change it, so that the gateway cannot cut a logger off.</summary>
        Local,

        /// <summary>Only the console may change it, and nothing shows it.</summary>
        Secret,
    }

    /// <summary>
    /// One setting's name, default and legal values: a number in a range, one of some words, or text.
    /// </summary>
    internal sealed class Setting
    {
        private const int TextKind = -1,
            ChoiceKind = -2;

        private readonly int _decimalsOrKind;
        private readonly long _minimum;
        private readonly long _maximum;
        private readonly string _choices;

        private Setting(
            string name,
            string initial,
            SettingAccess access,
            int decimalsOrKind,
            long minimum,
            long maximum,
            string choices
        )
        {
            Name = name;
            Default = initial;
            Access = access;
            _decimalsOrKind = decimalsOrKind;
            _minimum = minimum;
            _maximum = maximum;
            _choices = choices;
        }

        public string Name { get; }

        public string Default { get; }

        public SettingAccess Access { get; }

        /// <summary>Its place in its <see cref="Table"/>.</summary>
        public int Index { get; private set; }

        /// <summary>The legal values, in words.</summary>
        public string Range =>
            _decimalsOrKind switch
            {
                TextKind => _minimum + " to " + _maximum + " characters",
                ChoiceKind => _choices,
                _ => FixedPoint.FormatShort(_minimum, _decimalsOrKind)
                    + " to "
                    + FixedPoint.FormatShort(_maximum, _decimalsOrKind),
            };

        /// <summary>Numbers the settings of one group.</summary>
        public static Setting[] Table(params Setting[] settings)
        {
            for (int i = 0; i < settings.Length; i++)
            {
                settings[i].Index = i;
            }

            return settings;
        }

        /// <summary>The limits are scaled as the value is: 1500 with 3 decimals is 1.5.</summary>
        public static Setting Number(string name, string initial, int decimals, long minimum, long maximum) =>
            new(name, initial, SettingAccess.Remote, decimals, minimum, maximum, "");

        /// <param name="choices">Lower-case words, with a space between them.</param>
        public static Setting Choice(
            string name,
            string initial,
            string choices,
            SettingAccess access = SettingAccess.Remote
        ) => new(name, initial, access, ChoiceKind, 0, 0, choices);

        /// <summary>Text is empty by default, and may always be emptied again.</summary>
        public static Setting Text(string name, SettingAccess access, int minimumLength, int maximumLength) =>
            new(name, "", access, TextKind, minimumLength, maximumLength, "");

        /// <summary>Returns null and the value in its usual spelling, or else why the value is refused.</summary>
        public string? Check(string text, out string value)
        {
            value = text;
            if (_decimalsOrKind == ChoiceKind)
            {
                value = text.ToLower();
                return value.IndexOf(' ') < 0 && (" " + _choices + " ").IndexOf(" " + value + " ") >= 0
                    ? null
                    : "must be one of: " + _choices;
            }

            if (_decimalsOrKind == TextKind)
            {
                foreach (char c in text.ToCharArray())
                {
                    if (!Ascii.IsPrintable(c))
                    {
                        return "must be printable ASCII";
                    }
                }

                return text.Length == 0 || (text.Length >= _minimum && text.Length <= _maximum)
                    ? null
                    : "must have " + Range;
            }

            if (!FixedPoint.TryParse(text, _decimalsOrKind, out long number) || number < _minimum || number > _maximum)
            {
                return _decimalsOrKind == 0
                    ? "must be a whole number, " + Range
                    : "must be " + Range + ", with a dot and up to " + _decimalsOrKind + " decimals";
            }

            value = FixedPoint.FormatShort(number, _decimalsOrKind);
            return null;
        }

        /// <summary>The scaled number that a checked value stands for.</summary>
        public long NumberOf(string value)
        {
            _ = FixedPoint.TryParse(value, _decimalsOrKind < 0 ? 0 : _decimalsOrKind, out long number);
            return number;
        }
    }
}
