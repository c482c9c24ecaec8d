using System.Collections;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// A typed line, split at spaces. Double quotes keep spaces in a word; within them, "" is a quote.
    /// </summary>
    internal sealed class CommandWords
    {
        private readonly ArrayList _words = new();

        /// <exception cref="CommandException">A quote is not closed.</exception>
        public CommandWords(string line)
        {
            string? word = null;
            bool quoted = false;
            for (int i = 0; i <= line.Length; i++)
            {
                char c = i < line.Length ? line[i] : ' ';
                if (c == '"' && !(quoted && i + 1 < line.Length && line[i + 1] == '"'))
                {
                    quoted = !quoted;
                    word ??= "";
                }
                else if (c != ' ' || quoted)
                {
                    word = (word ?? "") + new string(c, 1);
                    i += c == '"' ? 1 : 0;
                }
                else if (word != null)
                {
                    _words.Add(word);
                    word = null;
                }
            }

            if (quoted)
            {
                throw new CommandException("a quote is not closed");
            }
        }

        public int Count => _words.Count;

        /// <summary>A word as typed, or "" beyond the last.</summary>
        public string Text(int index) => index < _words.Count ? (string)_words[index]! : "";

        public string Lower(int index) => Text(index).ToLower();

        public void AllowAtMost(int count)
        {
            if (Count > count)
            {
                throw new CommandException("too many words; see: help " + Lower(0));
            }
        }

        public int Integer(int index, string what, int minimum, int maximum) =>
            FixedPoint.TryParse(Text(index), 0, out long value) && value >= minimum && value <= maximum
                ? (int)value
                : throw new CommandException(
                    what + " must be " + minimum + " to " + maximum + "; see: help " + Lower(0)
                );

        /// <summary>A channel that is on, given as 1 or ch1.</summary>
        public ChannelSettings Channel(int index, LoggerSettings settings)
        {
            foreach (ChannelSettings channel in settings.Channels)
            {
                if (Lower(index) == "" + channel.Number || Lower(index) == "ch" + channel.Number)
                {
                    return channel.Type != ChannelType.Off
                        ? channel
                        : throw new CommandException("channel " + channel.Number + " is off");
                }
            }

            throw new CommandException("name a channel, 1 to " + Frame.MaxChannels + "; see: help " + Lower(0));
        }
    }
}
