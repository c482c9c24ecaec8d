using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// A terminal that types a given text and is then unplugged. It hands on what it is shown, a line at a time.
    /// </summary>
    internal sealed class ScriptedTerminal : ISerialLine
    {
        private readonly string _keys;
        private readonly LineSink _shown;
        private int _typed;
        private string _line = "";

        /// <param name="keys">Each character stands for the byte of its code.</param>
        public ScriptedTerminal(string keys, LineSink shown)
        {
            _keys = keys;
            _shown = shown;
        }

        /// <summary>Whether the terminal stays plugged in, and silent, after its last key.</summary>
        public bool StaysPluggedIn { get; set; }

        public int Read(int timeoutMilliseconds) =>
            _typed < _keys.Length ? _keys[_typed++] & 0xFF
            : StaysPluggedIn ? SerialRead.Silence
            : SerialRead.Closed;

        public void Write(byte[] bytes)
        {
            _line += Ascii.GetString(bytes, 0, bytes.Length);
            for (int end; (end = _line.IndexOf('\n')) >= 0; _line = _line.Substring(end + 1))
            {
                _shown(_line.Substring(0, end).TrimEnd('\r'));
            }
        }
    }
}
