using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>The registers that a request brought back, or why it brought none.</summary>
    internal sealed class ModbusReply
    {
        public ModbusReply(SensorFault fault)
        {
            Fault = fault;
        }

        public SensorFault Fault { get; }

        public int ExceptionCode { get; set; }

        /// <summary>Two bytes a register, as on the wire.</summary>
        public byte[] Data { get; set; } = new byte[0];

        public string? Detail =>
            Fault != SensorFault.Refused
                ? null
                : "exception "
                    + ExceptionCode
                    + ExceptionCode switch
                    {
                        1 => ": wrong function",
                        2 => ": no such register",
                        3 => ": illegal value",
                        4 => ": device failure",
                        6 => ": busy",
                        _ => "",
                    };

        /// <summary>Decodes the value at the start of <see cref="Data"/>. False for a float that is NaN or infinite.</summary>
        /// <param name="order">Where the value's bytes lie on the wire, a being the most significant.</param>
        public bool TryDecode(string format, string order, out double value)
        {
            int byteSwap = order is "badc" or "dcba" ? 1 : 0;
            int size = format is "u16" or "i16" ? 2 : 4;
            int wordSwap = size == 4 && order is "cdab" or "dcba" ? 2 : 0;
            var littleEndian = new byte[size];
            for (int i = 0; i < size; i++)
            {
                littleEndian[size - 1 - i] = Data[i ^ byteSwap ^ wordSwap];
            }

            var reader = new ByteReader(littleEndian, 0, size);
            if (format != "f32")
            {
                value = format[0] == 'i' ? reader.Signed(size) : reader.Unsigned(size);
                return true;
            }

            // By its bits, because nanoFramework's comparisons with NaN come out true.
            bool finite = ((reader.Unsigned(4) >> 23) & 0xFF) != 0xFF;
            value = finite ? BitConverter.ToSingle(littleEndian, 0) : 0;
            return finite;
        }
    }
}
