using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Asks the questions of <c>commission</c>. At any of them, <c>scan</c> and <c>probe</c> work, and q gives up.
    /// </summary>
    internal sealed class Interview
    {
        public const int MaxTries = 3;

        private const int MaxAsides = 50;

        private readonly FieldLogger _logger;
        private readonly ConsoleScreen _screen;

        public Interview(FieldLogger logger, ConsoleScreen screen)
        {
            _logger = logger;
            _screen = screen;
        }

        public void AskSetting(LoggerSettings changed, SettingGroup group, string name, string question)
        {
            string lead = group.Prefix.Length > 0 ? group.Prefix.TrimEnd('.') + " " : "";
            for (int attempt = 1; ; attempt++)
            {
                string answer = Ask(lead + question, group.TextAt(group.IndexOf(name)));
                string? problem = answer.Length == 0 ? null : changed.Set(group.Prefix + name, answer);
                if (problem == null)
                {
                    return;
                }

                if (attempt == MaxTries)
                {
                    throw new CommandException(problem);
                }

                _screen.Say(problem);
            }
        }

        /// <summary>Has no default: a check that Enter passes is no check.</summary>
        public bool AskYes(string question)
        {
            for (int attempt = 0; attempt < MaxTries; attempt++)
            {
                string answer = Ask(question + "? (y/n)", "").ToLower();
                if (answer is "y" or "yes" or "n" or "no")
                {
                    return answer[0] == 'y';
                }
            }

            throw new CommandException("no answer to: " + question);
        }

        public string Ask(string question, string initial)
        {
            string prompt = question + (initial.Length > 0 ? " [" + initial + "]" : "") + ": ";
            for (int spoilts = 0, asides = 0; spoilts < MaxTries && asides < MaxAsides; )
            {
                _screen.KeepAwake();
                string? answer = _screen.ReadLine(prompt, out bool spoilt)?.Trim();
                if (answer == null || answer.ToLower() == "q")
                {
                    break;
                }

                if (spoilt)
                {
                    spoilts++;
                }
                else if (RunAside(answer))
                {
                    asides++;
                }
                else
                {
                    return answer;
                }
            }

            throw new CommandException("commissioning was not finished");
        }

        private bool RunAside(string line)
        {
            string command = line.Split(' ')[0].ToLower();
            try
            {
                if (command == "scan")
                {
                    ModbusCommands.Scan(_logger, _screen, new CommandWords(line));
                }
                else if (command == "probe")
                {
                    ModbusCommands.Probe(_logger, _screen, new CommandWords(line));
                }
            }
            catch (CommandException refusal)
            {
                _screen.Say("error: " + refusal.Message);
            }

            return command is "scan" or "probe";
        }
    }
}
