using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Micro Crystal's RV-3028-C7 clock: its 32-bit counter of seconds, its power-on flag, and its countdown timer,
    /// whose interrupt pin is wired to the processor's reset.
    /// </summary>
    internal sealed class Rv3028 : IClockChip
    {
        public const int Address = 0x52;
        public const byte TimerRegister = 0x0A,
            StatusRegister = 0x0E,
            Control1Register = 0x0F,
            Control2Register = 0x10,
            CounterRegister = 0x1B;

        /// <summary>Of the status. Writing 0 clears a flag.</summary>
        public const byte PowerOnFlag = 0x01;

        /// <summary>Of control 1. With no other bit set, the timer runs down once.</summary>
        public const byte TimerInSeconds = 0x02,
            TimerRuns = 0x04;

        /// <summary>Of control 2.</summary>
        public const byte TimerInterrupts = 0x10;

        private readonly II2cBus _bus;

        public Rv3028(II2cBus bus)
        {
            _bus = bus;
        }

        public bool TryRead(out long seconds, out bool restarted)
        {
            var status = new byte[1];
            seconds = -1;
            restarted = false;
            if (!_bus.Transfer(Address, new[] { StatusRegister }, status))
            {
                return false;
            }

            // The counter may tick between its bytes, so two reads must agree.
            for (int attempt = 0; attempt < 4; attempt++)
            {
                var counter = new byte[4];
                long previous = seconds;
                seconds = _bus.Transfer(Address, new[] { CounterRegister }, counter)
                    ? new ByteReader(counter, 0, 4).Unsigned(4)
                    : -1;
                if (seconds >= 0 && seconds == previous)
                {
                    restarted = (status[0] & PowerOnFlag) != 0;
                    return !restarted || Write(StatusRegister, 0);
                }
            }

            return false;
        }

        /// <summary>
        /// The timer is started last, and only if all else went through: an old count could end a good call.
        /// </summary>
        public void ResetProcessorAfter(int seconds)
        {
            byte[] count = { TimerRegister, (byte)(seconds & 0xFF), (byte)(seconds >> 8) };
            CancelReset();
            bool isReady = _bus.Transfer(Address, count, null) && Write(Control2Register, TimerInterrupts);
            _ = isReady && Write(Control1Register, TimerInSeconds | TimerRuns);
        }

        public void CancelReset()
        {
            // Either of the first two is enough. The last clears the timer's flag, and keeps one that is still to be
            // read.
            _ = Write(Control1Register, 0);
            _ = Write(Control2Register, 0);
            _ = Write(StatusRegister, PowerOnFlag);
        }

        private bool Write(byte register, byte value) => _bus.Transfer(Address, new[] { register, value }, null);
    }
}
