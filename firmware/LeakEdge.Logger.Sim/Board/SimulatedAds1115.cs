using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The ADS1115's registers. A result is the old one until the conversion has had its time at the chosen rate.
    /// </summary>
    internal sealed class SimulatedAds1115
    {
        private const int Busy = 0x7FFF;

        private static readonly int[] FullScaleMillivolts = { 6144, 4096, 2048, 1024, 512, 256, 256, 256 };
        private static readonly int[] SamplesPerSecond = { 8, 16, 32, 64, 128, 250, 475, 860 };

        private readonly SimulatedBoard _board;
        private int _pointer;
        private int _config = 0x8583;
        private int _result;
        private long _readyAtMilliseconds;

        public SimulatedAds1115(SimulatedBoard board)
        {
            _board = board;
        }

        public bool Answers { get; set; } = true;

        /// <summary>Noise reaches this many counts either way.</summary>
        public int NoiseCounts { get; set; } = 2;

        public bool Transfer(byte[] write, byte[]? read)
        {
            if (!Answers)
            {
                return false;
            }

            if (_config <= Busy && _board.TrueMilliseconds >= _readyAtMilliseconds)
            {
                Convert();
            }

            _pointer = write.Length > 0 ? write[0] & 3 : _pointer;
            if (write.Length == 3 && _pointer == 1)
            {
                // Writing 1 to the top bit starts a conversion; reading 0 there means that one is under way.
                _config = ((write[1] << 8) | write[2]) ^ 0x8000;
                _readyAtMilliseconds = _board.TrueMilliseconds + 1 + 1000 / SamplesPerSecond[(_config >> 5) & 7];
            }

            if (read != null && read.Length == 2)
            {
                int word = _pointer == 0 ? _result : _config;
                read[0] = (byte)((word >> 8) & 0xFF);
                read[1] = (byte)(word & 0xFF);
            }

            return true;
        }

        private void Convert()
        {
            int multiplexer = (_config >> 12) & 7;
            long microvolts =
                multiplexer >= 4
                    ? _board.MicrovoltsAt(multiplexer - 4)
                    : _board.MicrovoltsAt(multiplexer == 0 ? 0 : multiplexer - 1)
                        - _board.MicrovoltsAt(multiplexer == 0 ? 1 : 3);
            long fullScaleMicrovolts = FullScaleMillivolts[(_config >> 9) & 7] * 1000L;
            long counts = (microvolts * 65_536 / fullScaleMicrovolts + 1) / 2;
            int noise = _board.Random.Below(2 * NoiseCounts + 1) - NoiseCounts;
            _result = (int)FixedPoint.Clamp(counts + noise, short.MinValue, short.MaxValue);
            _config |= 0x8000;
        }
    }
}
