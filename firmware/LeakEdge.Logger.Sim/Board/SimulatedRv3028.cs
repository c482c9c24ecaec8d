namespace LeakEdge.Logger.Sim
{
    /// <summary>The clock chip's status register and counter of seconds, on a crystal that is a little out.</summary>
    internal sealed class SimulatedRv3028
    {
        private readonly SimulatedBoard _board;
        private long _startMilliseconds;
        private long _jumpedSeconds;
        private byte _status;

        public SimulatedRv3028(SimulatedBoard board)
        {
            _board = board;
            Restart();
        }

        public bool Answers { get; set; } = true;

        public int DriftPpm { get; set; }

        /// <summary>As after a loss of power: the count begins at 0, with the power-on flag set.</summary>
        public void Restart()
        {
            _startMilliseconds = _board.TrueMilliseconds;
            _jumpedSeconds = 0;
            _status = Rv3028.PowerOnFlag;
        }

        /// <summary>Upsets the count, and sets no flag.</summary>
        public void Jump(long seconds) => _jumpedSeconds += seconds;

        public bool Transfer(byte[] write, byte[]? read)
        {
            if (!Answers)
            {
                return false;
            }

            if (write.Length == 2 && write[0] == Rv3028.StatusRegister)
            {
                _status &= write[1];
            }

            long elapsed = _board.TrueMilliseconds - _startMilliseconds;
            long count = (elapsed + elapsed * DriftPpm / 1_000_000) / 1000 + _jumpedSeconds;
            for (int i = 0; read != null && i < read.Length; i++)
            {
                int place = write[0] + i - Rv3028.CounterRegister;
                read[i] =
                    write[0] + i == Rv3028.StatusRegister ? _status
                    : place is >= 0 and < 4 ? (byte)((count >> (8 * place)) & 0xFF)
                    : (byte)0;
            }

            return true;
        }
    }
}
