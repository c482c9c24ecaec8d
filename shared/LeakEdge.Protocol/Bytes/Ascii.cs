namespace LeakEdge.Protocol
{
    /// <summary>Text to bytes and back, since nanoFramework's mscorlib has no Encoding.</summary>
    internal static class Ascii
    {
        public static bool IsDigit(char c) => c >= '0' && c <= '9';

        public static bool IsLetterOrDigit(char c) => IsDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');

        public static bool IsPrintable(char c) => c >= ' ' && c <= '~';

        public static byte[] GetBytes(string text)
        {
            char[] characters = text.ToCharArray();
            var bytes = new byte[characters.Length];
            for (int i = 0; i < bytes.Length; i++)
            {
                bytes[i] = characters[i] < 128 ? (byte)characters[i] : (byte)'?';
            }

            return bytes;
        }

        public static string GetString(byte[] bytes, int offset, int count)
        {
            var characters = new char[count];
            for (int i = 0; i < count; i++)
            {
                characters[i] = (char)(bytes[offset + i] & 0x7F);
            }

            return count == 0 ? "" : new string(characters);
        }

        public static string Hex(byte[] bytes)
        {
            string text = "";
            foreach (byte one in bytes)
            {
                text += Hex(one, 2);
            }

            return text;
        }

        /// <summary>Null unless the text is pairs of hex digits, of either case.</summary>
        public static byte[]? FromHex(string text)
        {
            char[] digits = text.ToUpper().ToCharArray();
            var bytes = new byte[digits.Length / 2];
            for (int i = 0; i < digits.Length; i++)
            {
                int digit = "0123456789ABCDEF".IndexOf(digits[i]);
                if (digit < 0 || digits.Length % 2 != 0)
                {
                    return null;
                }

                bytes[i / 2] = (byte)((bytes[i / 2] << 4) | digit);
            }

            return bytes;
        }

        public static string Hex(uint value, int digits)
        {
            var characters = new char[digits];
            for (int i = digits - 1; i >= 0; i--, value >>= 4)
            {
                characters[i] = "0123456789ABCDEF"[(int)(value & 15)];
            }

            return new string(characters);
        }
    }
}
