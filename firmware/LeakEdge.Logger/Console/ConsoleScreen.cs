using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// A dumb terminal of 80 columns: wrapped output, and a line editor that mistrusts noise and hides secrets.
    /// </summary>
    internal sealed class ConsoleScreen
    {
        public const int Width = 79,
            MaxLineLength = 200,
            ImpatientSeconds = 15;

        private const int PatientVisits = 3;

        private const int Escape = 27,
            ControlC = 3,
            ControlU = 21,
            Backspace = 8,
            Delete = 127;

        private readonly FieldLogger _logger;
        private readonly ISerialLine _line;
        private readonly int[] _typedAhead = new int[2];
        private int _typedAheadCount;
        private long _sleepAtMilliseconds;
        private bool _isClosed;
        private bool _afterReturn;

        public ConsoleScreen(FieldLogger logger, ISerialLine line)
        {
            _logger = logger;
            _line = line;
            KeepAwake();
        }

        /// <summary>Water in the socket reads as a plug, and each wetting must not cost two minutes awake.</summary>
        public bool IsImpatient => _logger.State.IdleVisits > PatientVisits;

        /// <summary>Puts off sleep. Only a command does that: if any byte did, noise would drain the battery.</summary>
        public void KeepAwake()
        {
            int milliseconds = (IsImpatient ? ImpatientSeconds : _logger.Settings.ConsoleSeconds) * 1000;
            _sleepAtMilliseconds = _logger.Board.Milliseconds + milliseconds;
            _logger.Board.SetDeadline(milliseconds + 60_000);
        }

        public void Say(string text)
        {
            while (text.Length > Width)
            {
                int cut = text.Substring(0, Width + 1).LastIndexOf(' ');
                cut = cut < Width / 2 ? Width : cut;
                Write(text.Substring(0, cut) + "\r\n");
                text = "  " + text.Substring(cut).Trim();
            }

            Write(text + "\r\n");
        }

        public void Row(string label, string text) => Say(label.PadRight(11) + text);

        /// <summary>
        /// Waits a while for a key, as between live readings. True if one came or the line closed.
        /// A key with more right behind it begins a pasted command, and is kept for the next line.
        /// </summary>
        public bool WaitForKey(int milliseconds)
        {
            int key = ReadKey(milliseconds);
            if (key == '\n' && _afterReturn)
            {
                key = ReadKey(milliseconds);
            }

            _afterReturn = key == '\r';
            _isClosed |= key == SerialRead.Closed;
            int next = key > ' ' ? ReadKey(20) : SerialRead.Silence;
            if (next >= ' ')
            {
                _typedAhead[0] = next;
                _typedAhead[1] = key;
                _typedAheadCount = 2;
            }

            _afterReturn |= next == '\r';
            return key != SerialRead.Silence;
        }

        /// <summary>
        /// Whether a lone key asks a long command to stop. Commands that were typed ahead wait their turn.
        /// </summary>
        public bool IsInterrupted() =>
            _typedAheadCount == 0 && !_isClosed && WaitForKey(1) && _typedAheadCount == 0 && !_isClosed;

        /// <summary>A line, "" if it was cancelled or spoilt, or null when it is time to sleep.</summary>
        /// <param name="spoilt">Whether noise or sheer length made the line unsafe to act on.</param>
        public string? ReadLine(string prompt, out bool spoilt)
        {
            Write(prompt);
            string typed = "";
            spoilt = false;
            for (int key; (key = NextKey()) >= 0; )
            {
                bool secondHalf = key == '\n' && _afterReturn;
                _afterReturn = key == '\r';
                if (secondHalf || key == 0)
                {
                    continue;
                }

                if (key is '\r' or '\n' or ControlC or ControlU)
                {
                    Write("\r\n");
                    spoilt &= key is '\r' or '\n';
                    return spoilt || key is ControlC or ControlU ? "" : typed;
                }

                if (key is Backspace or Delete)
                {
                    Write(typed.Length > 0 ? "\b \b" : "");
                    typed = typed.Length > 0 ? typed.Substring(0, typed.Length - 1) : "";
                }
                else if (key == Escape)
                {
                    spoilt |= !SkipEscapeSequence() && typed.Length > 0;
                }
                else if ((key == '\t' || Ascii.IsPrintable((char)key)) && typed.Length < MaxLineLength)
                {
                    string character = key == '\t' ? " " : new string((char)key, 1);
                    Write(EndsInSecret(typed) ? "*" : character);
                    typed += character;
                }
                else
                {
                    // A damaged byte may have been a digit. Before the first character, it is only the plug going in.
                    spoilt |= typed.Length > 0;
                }
            }

            Write("\r\n");
            return null;
        }

        private static bool EndsInSecret(string typed)
        {
            string line = " " + typed.ToLower();
            return Names(line, " unlock")
                || Names(line, " key")
                || Names(line, "appkey")
                || Names(line, " pin")
                || Names(line, "password");
        }

        private static bool Names(string line, string word) =>
            line.IndexOf(word + " ") >= 0 || line.IndexOf(word + "=") >= 0 || line.IndexOf(word + "+") >= 0;

        private void Write(string text)
        {
            if (text.Length > 0)
            {
                _line.Write(Ascii.GetBytes(text));
            }
        }

        /// <summary>Swallows the rest of an arrow or function key. False if it was none.</summary>
        private bool SkipEscapeSequence()
        {
            int key = ReadKey(50);
            if (key is not ('[' or 'O'))
            {
                return key < 0;
            }

            for (int length = 0; length < 8 && (length == 0 || key is >= ' ' and < '@'); length++)
            {
                key = ReadKey(50);
            }

            return true;
        }

        private int ReadKey(int milliseconds) =>
            _typedAheadCount > 0 ? _typedAhead[--_typedAheadCount] : _line.Read(milliseconds);

        private int NextKey()
        {
            for (long left; !_isClosed && (left = _sleepAtMilliseconds - _logger.Board.Milliseconds) > 0; )
            {
                int key = ReadKey(left < 5000 ? (int)left : 5000);
                if (key >= 0)
                {
                    return key;
                }

                _isClosed = key == SerialRead.Closed;
            }

            return -1;
        }
    }
}
