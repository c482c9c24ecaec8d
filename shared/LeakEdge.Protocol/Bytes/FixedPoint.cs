namespace LeakEdge.Protocol
{
    /// <summary>Decimal numbers held as scaled integers, which print and compare alike on every runtime.</summary>
    internal static class FixedPoint
    {
        private const int MaxDigits = 18;

        /// <summary>Reads "-1.25" with 3 decimals as -1250. Refuses a comma, an exponent and excess decimals.</summary>
        public static bool TryParse(string text, int decimals, out long value)
        {
            value = 0;
            bool negative = text.Length > 0 && text[0] == '-';
            bool hasSign = negative || (text.Length > 0 && text[0] == '+');
            bool isAfterPoint = false;
            int wholeDigits = 0;
            int places = 0;
            for (int i = hasSign ? 1 : 0; i < text.Length; i++)
            {
                char c = text[i];
                if (c == '.' && !isAfterPoint)
                {
                    isAfterPoint = true;
                    continue;
                }

                places += isAfterPoint ? 1 : 0;
                wholeDigits += isAfterPoint ? 0 : 1;
                if (!Ascii.IsDigit(c) || places > decimals || wholeDigits > MaxDigits - decimals)
                {
                    return false;
                }

                value = value * 10 + (c - '0');
            }

            for (int i = places; i < decimals; i++)
            {
                value *= 10;
            }

            value = negative ? -value : value;
            return wholeDigits + places > 0;
        }

        /// <summary>Writes -1250 with 3 decimals as "-1.250".</summary>
        public static string Format(long value, int decimals)
        {
            string digits = (value < 0 ? -value : value).ToString().PadLeft(decimals + 1, '0');
            int whole = digits.Length - decimals;
            return (value < 0 ? "-" : "")
                + (decimals == 0 ? digits : digits.Substring(0, whole) + "." + digits.Substring(whole));
        }

        /// <summary>Writes -1250 with 3 decimals as "-1.25".</summary>
        public static string FormatShort(long value, int decimals)
        {
            for (; decimals > 0 && value % 10 == 0; decimals--)
            {
                value /= 10;
            }

            return Format(value, decimals);
        }

        /// <summary>
        /// Writes a number below 10¹⁴ with three decimals, or with up to nine to show five digits of a small one.
        /// </summary>
        public static string FormatSignificant(double value)
        {
            int decimals = 3;
            for (value *= 1000; decimals < 9 && value < 10_000 && value > -10_000; decimals++)
            {
                value *= 10;
            }

            return FormatShort((long)(value + (value < 0 ? -0.5 : 0.5)), decimals);
        }

        /// <summary>Divides by a positive number, rounding halves away from zero.</summary>
        public static long Divide(long dividend, long divisor) =>
            dividend < 0 ? -((divisor / 2 - dividend) / divisor) : (dividend + divisor / 2) / divisor;

        public static long Clamp(long value, long least, long most) =>
            value < least ? least
            : value > most ? most
            : value;

        public static long Abs(long value) => value < 0 ? -value : value;
    }
}
