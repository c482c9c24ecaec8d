using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// Reads registers over Modbus RTU. A reply does not name its register, so a late one would pass for the answer to
    /// the next request. Hence the line is watched after every timeout, and a poll that saw a late reply is not
    /// trusted.
    /// </summary>
    internal sealed class ModbusMaster
    {
        /// <summary>A reply's address, function, length or exception code, and CRC.</summary>
        private const int ReplyOverhead = 5;

        private const int RequestSize = 8,
            MaxDrainedBytes = 512,
            BusyException = 6;

        private readonly IBoard _board;
        private readonly ISerialLine _line;
        private readonly int _baud;
        private readonly int _timeoutMilliseconds;

        public ModbusMaster(IBoard board, ISerialLine line, int baud, int timeoutMilliseconds)
        {
            _board = board;
            _line = line;
            _baud = baud;
            _timeoutMilliseconds = timeoutMilliseconds;
        }

        /// <summary>Whether the meter may yet answer a request that failed so.</summary>
        public static bool LeavesReplyOwed(SensorFault fault) =>
            fault is SensorFault.Timeout or SensorFault.EchoOnly or SensorFault.WrongReply or SensorFault.LateReply;

        /// <summary>Asks twice if need be.</summary>
        public ModbusReply Read(int address, int function, int register, int count)
        {
            ModbusReply first = Ask(address, function, register, count);
            if (
                first.Fault == SensorFault.None
                || (first.Fault == SensorFault.Refused && first.ExceptionCode != BusyException)
            )
            {
                return first;
            }

            bool owed = LeavesReplyOwed(first.Fault);
            if (first.Fault == SensorFault.LateReply || (owed && Drain(_timeoutMilliseconds) > 0))
            {
                return new ModbusReply(SensorFault.LateReply);
            }

            // What comes now may be the first reply after all, with the second still on its way.
            ModbusReply second = Ask(address, function, register, count);
            return owed && !LeavesReplyOwed(second.Fault) && Drain(3 * _timeoutMilliseconds) > 0
                ? new ModbusReply(SensorFault.LateReply)
                : second;
        }

        /// <summary>Asks once, and does not wait for a late reply.</summary>
        public ModbusReply Ask(int address, int function, int register, int count)
        {
            var writer = new ByteWriter(RequestSize);
            writer.Put(address, 1);
            writer.Put(function, 1);

            // Modbus puts the high byte first.
            writer.Put(register >> 8, 1);
            writer.Put(register, 1);
            writer.Put(count >> 8, 1);
            writer.Put(count, 1);
            writer.PutCrc16();
            byte[] request = writer.ToArray();

            // 3.5 characters of silence part the frames.
            Drain(TimeOf(4) + 2);
            _line.Write(request);

            var received = new byte[ReplyOverhead + byte.MaxValue];
            int length = 0;
            bool echoed = false;
            int replySize = ReplyOverhead + 2 * count;
            long deadline = _board.Milliseconds + _timeoutMilliseconds + TimeOf(RequestSize + replySize);
            for (long left; (left = deadline - _board.Milliseconds) > 0; )
            {
                int next = _line.Read((int)left);
                if (next < 0)
                {
                    break;
                }

                // A driver that turns on can put one such byte on the line, and no meter has these addresses.
                if (length == 0 && next is 0x00 or 0xFF)
                {
                    continue;
                }

                received[length++] = (byte)next;
                if (!echoed && IsStartOf(request, received, length))
                {
                    echoed = length == RequestSize;
                    length = echoed ? 0 : length;
                }
                else if (length >= ReplyOverhead && length >= SizeOf(received))
                {
                    return Check(request, received, length);
                }
            }

            if (length == 0)
            {
                return new ModbusReply(echoed ? SensorFault.EchoOnly : SensorFault.Timeout);
            }

            if (length >= ReplyOverhead && length == SizeOf(received))
            {
                return Check(request, received, length);
            }

            bool moreCame = Drain(_timeoutMilliseconds) > 0;
            return new ModbusReply(moreCame ? SensorFault.LateReply : SensorFault.Garbled);
        }

        private static int SizeOf(byte[] reply) => (reply[1] & 0x80) != 0 ? ReplyOverhead : ReplyOverhead + reply[2];

        private static bool IsStartOf(byte[] request, byte[] received, int length)
        {
            int same = 0;
            while (same < length && same < RequestSize && received[same] == request[same])
            {
                same++;
            }

            return same == length;
        }

        private static ModbusReply Check(byte[] request, byte[] received, int length)
        {
            if (length != SizeOf(received) || Crc.Compute16(received, 0, length) != 0)
            {
                return new ModbusReply(SensorFault.Garbled);
            }

            bool refused = (received[1] & 0x80) != 0;
            if (
                received[0] != request[0]
                || (received[1] & 0x7F) != request[1]
                || (!refused && received[2] != 2 * request[5])
            )
            {
                return new ModbusReply(SensorFault.WrongReply);
            }

            return refused
                ? new ModbusReply(SensorFault.Refused) { ExceptionCode = received[2] }
                : new ModbusReply(SensorFault.None)
                {
                    Data = new ByteReader(received, 3, received[2]).Bytes(received[2]),
                };
        }

        /// <summary>
        /// Waits for a first byte, then discards until the line is quiet. Returns how many bytes went.
        /// </summary>
        private int Drain(int waitMilliseconds)
        {
            int count = 0;
            while (count < MaxDrainedBytes && _line.Read(count == 0 ? waitMilliseconds : TimeOf(4) + 20) >= 0)
            {
                count++;
            }

            return count;
        }

        private int TimeOf(int characters) => characters * 11_000 / _baud + 1;
    }
}
