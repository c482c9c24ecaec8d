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
                StartWifiForConsole();
                seconds = Firmware.Wake(new Esp32Board());
            }
            catch (System.Exception)
            {
                // Only what comes before the wake can throw, and there is nowhere yet to say so.
            }

            DeepSleep.Enter(seconds);
        }

        /// <summary>A technician may type <c>link</c>, and the driver starts only at boot.</summary>
        private static void StartWifiForConsole()
        {
            if (DeepSleep.Cause == WakeCause.Timer || !DeepSleep.IsPluggedIn || WifiAtBoot.IsEnabled)
            {
                return;
            }

            // Read back, or a setting that does not hold would restart the board for ever.
            WifiAtBoot.Set(true);
            if (WifiAtBoot.IsEnabled)
            {
                DeepSleep.RestartForConsole();
            }
        }
    }
}
