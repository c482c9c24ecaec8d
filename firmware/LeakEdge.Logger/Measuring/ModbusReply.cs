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

        public string? Detail => Fault == SensorFault.Refused ? "exception " + ExceptionCode + ExceptionMeaning : null;

        private string ExceptionMeaning =>
            ExceptionCode switch
            {
                1 => ": wrong function",
                2 => ": no such register",
                3 => ": illegal value",
                4 => ": device failure",
                6 => ": busy",
                _ => "",
            };

        /// <summary>
        /// Decodes the value at the start of <see cref="Data"/>. False for a float that is NaN or infinite.
        /// </summary>
        /// <param name="order">
        /// Where the value's bytes lie on the wire, a being the most significant. Four registers follow the pattern of
        /// two.
        /// </param>
        public bool TryDecode(string format, string order, out double value)
        {
            int plus = format.IndexOf('+');
            if (plus < 0)
            {
                return TryDecodeAt(0, format, order, out value);
            }

            // A whole part, then a fraction: a float, or a count of billionths.
            bool isFloat = format.Substring(plus + 1) == "f32";
            _ = TryDecodeAt(0, format.Substring(0, plus), order, out double whole);
            bool isFinite = TryDecodeAt(4, isFloat ? "f32" : "i32", order, out double fraction);
            value = whole + (isFloat ? fraction : fraction / 1e9);
            return isFinite;
        }

        private bool TryDecodeAt(int offset, string format, string order, out double value)
        {
            int size = 2 * ChannelSettings.RegistersOf(format);
            int byteSwap = order is "badc" or "dcba" ? 1 : 0;
            int wordSwap = order is "cdab" or "dcba" ? size - 2 : 0;
            var littleEndian = new byte[size];
            for (int i = 0; i < size; i++)
            {
                littleEndian[size - 1 - i] = Data[offset + (i ^ byteSwap ^ wordSwap)];
            }

            int lowSize = size == 8 ? 4 : 0;
            var reader = new ByteReader(littleEndian, 0, size);
            long low = reader.Unsigned(lowSize);
            long high = format[0] == 'i' ? reader.Signed(size - lowSize) : reader.Unsigned(size - lowSize);
            if (format[0] != 'f')
            {
                value = size == 8 ? high * 4294967296.0 + low : high;
                return true;
            }

            // By its bits, because nanoFramework's comparisons with NaN come out true.
            long exponentBits = size == 8 ? 0x7FF00000 : 0x7F800000;
            value = 0;
            if ((high & exponentBits) == exponentBits)
            {
                return false;
            }

            value = size == 8 ? BitConverter.ToDouble(littleEndian, 0) : BitConverter.ToSingle(littleEndian, 0);
            return true;
        }
    }
}
