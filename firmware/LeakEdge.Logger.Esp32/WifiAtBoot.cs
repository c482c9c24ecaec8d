using System.Net.NetworkInformation;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>
    /// The runtime starts Wi-Fi at boot whenever the stored configuration is enabled, and keeps its receiver on until
    /// sleep. So that configuration is the radio's switch, and works one wake ahead.
    /// </summary>
    internal static class WifiAtBoot
    {
        public static bool IsEnabled =>
            (Stored().Options & Wireless80211Configuration.ConfigurationOptions.Enable) != 0;

        /// <summary>
        /// It writes the flash only for a change. No network is stored, or the runtime would join it by itself.
        /// </summary>
        public static void Set(bool isEnabled)
        {
            Wireless80211Configuration stored = Stored();
            Wireless80211Configuration.ConfigurationOptions wanted = isEnabled
                ? Wireless80211Configuration.ConfigurationOptions.Enable
                : Wireless80211Configuration.ConfigurationOptions.Disable;
            if (stored.Options != wanted)
            {
                stored.Options = wanted;
                stored.Ssid = stored.Password = "";
                stored.SaveConfiguration();
            }
        }

        private static Wireless80211Configuration Stored() =>
            Wireless80211Configuration.GetAllWireless80211Configurations()[0];
    }
}
