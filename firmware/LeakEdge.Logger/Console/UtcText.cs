using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Unix seconds as the console shows and takes them.</summary>
    internal static class UtcText
    {
        private const long UnixEpochTicks = 621_355_968_000_000_000,
            TicksPerSecond = 10_000_000;

        /// <summary>Such as 2026-03-01 14:05:00.</summary>
        public static string Format(long seconds)
        {
            var time = new DateTime(UnixEpochTicks + seconds * TicksPerSecond);
            return $"{time.Year}-{Two(time.Month)}-{Two(time.Day)} {Two(time.Hour)}:{Two(time.Minute)}:{Two(time.Second)}";
        }

        /// <summary>
        /// Reads 2026-03-01 14:05 or 2026-03-01T14:05:00Z, from 2020 to 2099. Refuses any other offset.
        /// </summary>
        public static bool TryParse(string text, out long seconds)
        {
            seconds = 0;
            text = text.ToLower().TrimEnd('z');
            text = text.Length == 16 ? text + ":00" : text;
            if (text.Length != 19 || !HasSeparators(text))
            {
                return false;
            }

            int year = Field(text, 0, 4),
                month = Field(text, 5, 2),
                day = Field(text, 8, 2);
            int hour = Field(text, 11, 2),
                minute = Field(text, 14, 2),
                second = Field(text, 17, 2);
            bool isMonth = year is >= 2020 and <= 2099 && month is >= 1 and <= 12;
            bool isDate = isMonth && day >= 1 && day <= DateTime.DaysInMonth(year, month);
            if (!isDate || hour > 23 || minute > 59 || second > 59)
            {
                return false;
            }

            seconds = (new DateTime(year, month, day, hour, minute, second).Ticks - UnixEpochTicks) / TicksPerSecond;
            return true;
        }

        private static bool HasSeparators(string text) =>
            text[4] == '-' && text[7] == '-' && text[10] is ' ' or 't' && text[13] == ':' && text[16] == ':';

        private static int Field(string text, int start, int length)
        {
            int value = 0;
            for (int i = start; i < start + length; i++)
            {
                value = Ascii.IsDigit(text[i]) ? value * 10 + (text[i] - '0') : 10_000;
            }

            return value;
        }

        private static string Two(int value) => (value < 10 ? "0" : "") + value;
    }
}
