namespace LeakEdge.Logger.Sim
{
    /// <summary>The air and the LoRaWAN network behind it, as a simulated modem meets them.</summary>
    internal interface ISimulatedNetwork
    {
        /// <summary>Returns whether the modem hears itself accepted.</summary>
        bool Join(Transmission request, string appKey);

        /// <summary>Returns what the modem hears in its receive windows, or null.</summary>
        Reception? Carry(Transmission uplink);
    }

    internal sealed class Transmission
    {
        public string DevEui { get; set; } = "";

        /// <summary>The true Unix time.</summary>
        public long StartMilliseconds { get; set; }

        public int AirtimeMilliseconds { get; set; }

        public int DataRate { get; set; }

        public int SpreadingFactor { get; set; }

        public int FrameCounter { get; set; }

        /// <summary>0 for a frame that has only the network's own commands.</summary>
        public int Port { get; set; }

        public byte[] Payload { get; set; } = new byte[0];

        public bool AsksForLinkCheck { get; set; }
    }

    internal sealed class Reception
    {
        /// <summary>0 if nothing came for the application.</summary>
        public int Port { get; set; }

        public byte[] Payload { get; set; } = new byte[0];

        /// <summary>More is queued, which makes the modem send an empty uplink by itself.</summary>
        public bool HasMore { get; set; }

        /// <summary>The answer to a link check.</summary>
        public int MarginDb { get; set; }
    }
}
