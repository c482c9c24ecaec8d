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
