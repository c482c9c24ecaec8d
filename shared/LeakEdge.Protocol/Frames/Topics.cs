namespace LeakEdge.Protocol
{
    /// <summary>A logger's two MQTT topics. Its id is also its MQTT client id and user name.</summary>
    internal static class Topics
    {
        public const int MaxLoggerIdLength = 32;

        public static string Up(string loggerId) => "loggers/" + loggerId + "/up";

        public static string Down(string loggerId) => "loggers/" + loggerId + "/down";

        /// <summary>
        /// Ids are 1 to 32 letters, digits, dots, dashes and underscores, and start with a letter or digit.
        /// </summary>
        public static bool IsLoggerId(string id)
        {
            if (id.Length == 0 || id.Length > MaxLoggerIdLength)
            {
                return false;
            }

            for (int i = 0; i < id.Length; i++)
            {
                char c = id[i];
                if (!Ascii.IsLetterOrDigit(c) && (i == 0 || (c != '.' && c != '-' && c != '_')))
                {
                    return false;
                }
            }

            return true;
        }
    }
}
