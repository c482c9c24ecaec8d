namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The pulse counter's count and free register, and the meter that is wired to it. It counts whether or not the
    /// board is awake.
    /// </summary>
    internal sealed class SimulatedS35770 : II2cBus
    {
        private const int StepSeconds = 60;

        // Nine bits a byte at 100 kHz, with the address.
        private const int MicrosecondsPerByte = 90;

        private readonly SimulatedBoard _board;
        private readonly TrueValue _cubicMetresPerSecond;
        private readonly double _litresPerPulse;
        private long _countedSeconds;
        private double _fraction;
        private int _freeRegister;

        /// <param name="cubicMetresPerSecond">Only flow above zero gives pulses.</param>
        public SimulatedS35770(SimulatedBoard board, TrueValue cubicMetresPerSecond, double litresPerPulse)
        {
            _board = board;
            _cubicMetresPerSecond = cubicMetresPerSecond;
            _litresPerPulse = litresPerPulse;
            _countedSeconds = board.TrueSeconds;
        }

        public int Count { get; set; }

        public bool Answers { get; set; } = true;

        public bool CableIsCut { get; set; }

        /// <summary>
        /// Whether an edge between a start and a stop on its bus is lost, which the datasheet leaves open.
        /// </summary>
        public bool LosesEdgesOnBus { get; set; }

        /// <summary>
        /// The count starts again. What the free register then holds is not specified, so it is drawn.
        /// </summary>
        public void LosePower()
        {
            CatchUp();
            Count = 0;
            _freeRegister = _board.Random.Below(2) == 0 ? 0 : _board.Random.Below(S35770.CountMask);
        }

        public bool Transfer(int address, byte[] write, byte[]? read)
        {
            _board.Wait(0);
            CatchUp();
            if (LosesEdgesOnBus)
            {
                _fraction -= PulsesPerSecond(_countedSeconds) * (write.Length + 5) * MicrosecondsPerByte / 1e6;
            }

            if (!Answers || address != S35770.Address)
            {
                return false;
            }

            if (write.Length == 4 && write[0] == S35770.WriteFreeRegister)
            {
                _freeRegister = (write[1] << 16) | (write[2] << 8) | write[3];
                Count = (write[3] & 7) == 2 ? 0 : Count;
            }

            int value = write.Length == 1 && write[0] == S35770.ReadFreeRegister ? _freeRegister : Count;
            for (int i = 0; read != null && i < read.Length; i++)
            {
                read[i] = (byte)(i < 3 ? (value >> (16 - 8 * i)) & 0xFF : 0xFF);
            }

            return true;
        }

        private double PulsesPerSecond(long seconds)
        {
            double flow = _cubicMetresPerSecond(seconds);
            return CableIsCut || double.IsNaN(flow) || flow < 0 ? 0 : flow * 1000 / _litresPerPulse;
        }

        /// <summary>By whole minutes, so that the volume does not depend on when the chip is read.</summary>
        private void CatchUp()
        {
            while (_countedSeconds < _board.TrueSeconds)
            {
                long minute = _countedSeconds / StepSeconds * StepSeconds;
                long until = minute + StepSeconds < _board.TrueSeconds ? minute + StepSeconds : _board.TrueSeconds;
                _fraction += PulsesPerSecond(minute + StepSeconds / 2) * (until - _countedSeconds);
                _countedSeconds = until;
            }

            int pulses = _fraction > 0 ? (int)(_fraction + 1e-6) : 0;
            _fraction -= pulses;
            Count = (Count + pulses) & S35770.CountMask;
        }
    }
}
