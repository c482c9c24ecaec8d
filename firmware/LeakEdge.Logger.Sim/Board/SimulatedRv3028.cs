namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The clock chip's status, counter of seconds and countdown timer, on a crystal that is a little out.
    /// </summary>
    internal sealed class SimulatedRv3028
    {
        private readonly SimulatedBoard _board;
        private long _startMilliseconds;
        private long _jumpedSeconds;
        private byte _status;
        private int _timerCount;
        private bool _timerInterrupts;
        private long _timerEndMilliseconds;

        public SimulatedRv3028(SimulatedBoard board)
        {
            _board = board;
            Restart();
        }

        public bool Answers { get; set; } = true;

        public int DriftPpm { get; set; }

        /// <summary>When the timer will pull the interrupt pin low; 0 if it will not.</summary>
        public long InterruptMilliseconds => _timerInterrupts ? _timerEndMilliseconds : 0;

        /// <summary>As after a loss of power: the count begins at 0, with the power-on flag set.</summary>
        public void Restart()
        {
            _startMilliseconds = _board.TrueMilliseconds;
            _jumpedSeconds = _timerEndMilliseconds = _timerCount = 0;
            _timerInterrupts = false;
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

            for (int i = 1; i < write.Length; i++)
            {
                Store(write[0] + i - 1, write[i]);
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

        private void Store(int register, byte value)
        {
            switch (register)
            {
                case 0x0A:
                    _timerCount = (_timerCount & 0xF00) | value;
                    break;
                case 0x0B:
                    _timerCount = (_timerCount & 0xFF) | ((value & 0x0F) << 8);
                    break;
                case 0x0E:
                    _status &= value;
                    break;
                case 0x0F:
                    // Bit 2 starts the timer, and the two below it choose 4096 Hz, 64 Hz, 1 Hz or a minute.
                    long tickMicroseconds = (value & 3) switch
                    {
                        0 => 244,
                        1 => 15_625,
                        2 => 1_000_000,
                        _ => 60_000_000,
                    };
                    _timerEndMilliseconds =
                        (value & 4) == 0 ? 0 : _board.TrueMilliseconds + _timerCount * tickMicroseconds / 1000;
                    break;
                case 0x10:
                    _timerInterrupts = (value & 0x10) != 0;
                    break;
            }
        }
    }
}
