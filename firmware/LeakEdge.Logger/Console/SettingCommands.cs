using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>get, set, and begin ... commit. Changes go into a copy, which is applied whole or dropped.</summary>
    internal sealed class SettingCommands
    {
        private readonly FieldLogger _logger;
        private readonly ConsoleScreen _screen;
        private LoggerSettings? _staged;
        private uint _stagedCrc;
        private bool _spoilt;

        public SettingCommands(FieldLogger logger, ConsoleScreen screen)
        {
            _logger = logger;
            _screen = screen;
        }

        public bool IsStaging => _staged != null;

        /// <summary>Applies settings, or throws why not.</summary>
        public static void Apply(FieldLogger logger, LoggerSettings changed)
        {
            string? conflict = logger.Apply(changed);
            if (conflict != null)
            {
                throw new CommandException(conflict + ". Nothing was changed.");
            }
        }

        public static void Change(LoggerSettings settings, string name, string value)
        {
            string? problem = settings.Set(name, value);
            if (problem != null)
            {
                throw new CommandException(problem + ". Nothing was changed.");
            }
        }

        /// <summary>
        /// Notes that a line was lost. In a pasted block no one sees the error, so the whole block must fail.
        /// </summary>
        public void Spoil() => _spoilt = true;

        public void Get(CommandWords words)
        {
            words.AllowAtMost(2);
            string filter = words.Lower(1);
            int shown = Show(_logger.Settings, filter);
            foreach (ChannelSettings channel in _logger.Settings.Channels)
            {
                shown += Show(channel, filter);
            }

            if (shown == 0)
            {
                throw new CommandException("no such setting; see: help settings");
            }
        }

        public void Set(CommandWords words)
        {
            LoggerSettings changed = _staged ?? _logger.Settings.Copy();
            if (words.Count == 3 && words.Text(1).IndexOf('=') < 0)
            {
                Assign(changed, words.Text(1) + "=" + words.Text(2));
            }
            else if (words.Count == 4 && words.Text(2) == "=")
            {
                Assign(changed, words.Text(1) + "=" + words.Text(3));
            }
            else
            {
                for (int i = 1; i < words.Count || i == 1; i++)
                {
                    Assign(changed, words.Text(i));
                }
            }

            if (_staged == null)
            {
                Apply(_logger, changed);
                _screen.Say("ok");
            }
        }

        public void Begin()
        {
            _staged = _logger.Settings.Copy();
            _stagedCrc = 0;
            _spoilt = false;
        }

        public void Commit(CommandWords words)
        {
            LoggerSettings staged = _staged ?? throw new CommandException("nothing was begun");
            _staged = null;
            if (_spoilt)
            {
                throw new CommandException("a line since begin was refused. Nothing was changed; start again.");
            }

            if (words.Count > 1 && words.Text(1).ToUpper() != Ascii.Hex(_stagedCrc, 8))
            {
                throw new CommandException("the checksum differs: a line was mistyped or lost. Nothing was changed.");
            }

            Apply(_logger, staged);
            _screen.Say("ok");
        }

        public void Cancel()
        {
            _staged = null;
            _screen.Say("ok: nothing was changed");
        }

        private static bool Matters(SettingGroup group, string name) =>
            group is ChannelSettings channel
                ? Matters(channel, name)
                : name.IndexOf("lora.") != 0 || ((LoggerSettings)group).DevEui.Length > 0;

        private static bool Matters(ChannelSettings channel, string name) =>
            name switch
            {
                "type" => true,
                _ when channel.Type == ChannelType.Off => false,
                "input" or "low" or "high" => channel.IsAnalogue,
                "ratiometric" => channel.Type == ChannelType.Voltage,
                "address" or "function" or "register" or "format" or "order" => channel.IsModbus,
                "scale" => !channel.IsAnalogue,
                "counter" => channel.Type == ChannelType.Pulse,
                "zero" or "span" => channel.Type != ChannelType.Pulse,
                "rollover" => channel.Type == ChannelType.Totaliser,
                "height" => channel.Quantity == Quantity.Head,
                _ => true,
            };

        private static string Shown(SettingGroup group, int index)
        {
            string value = group.TextAt(index);
            Setting setting = group.Table[index];
            return value.Length == 0 ? "(not set)"
                : setting.Access == SettingAccess.Secret ? "(set)"
                : setting.Name == "cert" ? "(set, checksum " + Ascii.Hex(Crc.OfText(value), 8) + ")"
                : setting.Name == "input" ? "" + ((ChannelSettings)group).Input
                : value;
        }

        private void Assign(LoggerSettings settings, string assignment)
        {
            int equals = assignment.IndexOf('=');
            if (equals <= 0)
            {
                throw new CommandException("type: set NAME=VALUE. Nothing was changed.");
            }

            string target = assignment.Substring(0, equals).ToLower();
            string name = target.TrimEnd('+');
            string value = assignment.Substring(equals + 1);
            if (!settings.Find(name, out SettingGroup group, out int index))
            {
                // The name is repeated only if it cannot be part of a secret that had a space in it.
                string lead = name.IndexOf('.') > 0 ? name + ": " : "";
                throw new CommandException(lead + "no such setting; see: help settings. Nothing was changed.");
            }

            if (name != target && name != "cert")
            {
                throw new CommandException("only cert can be added to with +=. Nothing was changed.");
            }

            Change(settings, name, name == target ? value : group.TextAt(index) + value);
            _stagedCrc = Crc.OfText(target + "=" + value + "\n", _stagedCrc);
        }

        private int Show(SettingGroup group, string filter)
        {
            int shown = 0;
            for (int i = 0; i < group.Table.Length; i++)
            {
                string name = group.Prefix + group.Table[i].Name;
                bool isAskedFor = filter == "all" || filter == name || name.IndexOf(filter + ".") == 0;
                if (filter.Length == 0 ? Matters(group, group.Table[i].Name) : isAskedFor)
                {
                    _screen.Say(name.PadRight(16) + "= " + Shown(group, i));
                    shown++;
                }
            }

            return shown;
        }
    }
}
