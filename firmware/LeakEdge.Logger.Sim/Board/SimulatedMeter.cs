using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// A Modbus flow meter, high word first, alike for functions 3 and 4.
    /// Registers 0 and 1 hold the flow in m³/h as a float; 2 and 3 the forward total in litres, unsigned.
    /// </summary>
    internal sealed class SimulatedMeter
    {
        public const int TotalRegister = 2;

        private const int RegisterCount = 4,
            StepSeconds = 60;

        private readonly TrueValue _cubicMetresPerSecond;
        private long _totalledSeconds;

        public SimulatedMeter(int address, TrueValue cubicMetresPerSecond)
        {
            Address = address;
            _cubicMetresPerSecond = cubicMetresPerSecond;
        }

        public int Address { get; }

        public int Baud { get; set; } = 9600;

        public string Framing { get; set; } = "8e1";

        public int DelayMilliseconds { get; set; } = 15;

        public bool IsSilent { get; set; }

        /// <summary>The next replies that get a bit flipped.</summary>
        public int RepliesToGarble { get; set; }

        /// <summary>If not 0, every request is refused with this code.</summary>
        public int ExceptionCode { get; set; }

        public double TotalLitres { get; set; } = 1_234_567;

        public long RolloverLitres { get; set; } = 1L << 32;

        /// <summary>The next totals that read 0, as while a meter starts up.</summary>
        public int ZeroTotals { get; set; }

        /// <summary>The reply, or null if the request is not for this meter.</summary>
        public byte[]? Answer(byte[] request, long seconds)
        {
            if (IsSilent || request.Length != 8 || request[0] != Address || Crc.Compute16(request, 0, 8) != 0)
            {
                return null;
            }

            int first = (request[2] << 8) | request[3],
                count = (request[4] << 8) | request[5];
            int refusal =
                ExceptionCode != 0 ? ExceptionCode
                : request[1] is not (3 or 4) ? 1
                : first + count > RegisterCount ? 2
                : 0;
            var writer = new ByteWriter(13);
            writer.Put(Address, 1);
            writer.Put(refusal == 0 ? request[1] : request[1] | 0x80, 1);
            writer.Put(refusal == 0 ? 2 * count : refusal, 1);
            if (refusal == 0)
            {
                byte[] flow = BitConverter.GetBytes((float)(_cubicMetresPerSecond(seconds) * 3600));
                long total = first + count > TotalRegister ? ReadTotal(seconds) : 0;
                for (int i = 2 * first; i < 2 * (first + count); i++)
                {
                    writer.Put(i < 4 ? flow[3 - i] : total >> (8 * (7 - i)), 1);
                }
            }

            writer.PutCrc16();
            byte[] reply = writer.ToArray();
            if (RepliesToGarble > 0)
            {
                RepliesToGarble--;
                reply[3] ^= 0x10;
            }

            return reply;
        }

        private long ReadTotal(long seconds)
        {
            for (long from = _totalledSeconds == 0 ? seconds : _totalledSeconds; from < seconds; from += StepSeconds)
            {
                long step = seconds - from < StepSeconds ? seconds - from : StepSeconds;
                double flow = _cubicMetresPerSecond(from + step / 2);
                TotalLitres += double.IsNaN(flow) || flow < 0 ? 0 : flow * 1000 * step;
            }

            _totalledSeconds = seconds;
            bool readsZero = ZeroTotals > 0;
            ZeroTotals -= readsZero ? 1 : 0;
            return readsZero ? 0 : (long)TotalLitres % RolloverLitres;
        }
    }
}
