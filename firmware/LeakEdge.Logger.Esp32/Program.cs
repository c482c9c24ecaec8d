namespace LeakEdge.Logger.Esp32
{
    internal static class Program
    {
        /// <summary>Runs afresh at every wake. If it ever returned, the runtime would wait for a debugger until the battery died.</summary>
        public static void Main()
        {
            int seconds = Firmware.FallbackSleepSeconds;
            try
            {
                seconds = Firmware.Wake(new Esp32Board());
            }
            catch (System.Exception)
            {
                // Only making the board can throw, and there is nowhere yet to say so.
            }

            DeepSleep.Enter(seconds);
        }
    }
}
