using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Micro Crystal's RV-3028-C7 clock. Only its 32-bit counter of seconds and its power-on flag are used.</summary>
    internal sealed class Rv3028 : IClockChip
    {
        public const int Address = 0x52;
        public const byte StatusRegister = 0x0E,
            CounterRegister = 0x1B,
            PowerOnFlag = 1;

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
                    return !restarted || _bus.Transfer(Address, new byte[] { StatusRegister, 0 }, null);
                }
            }

            return false;
        }
    }
}
