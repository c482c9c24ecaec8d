using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>link: calls the gateway now, by Wi-Fi or LoRaWAN, and says how it went.</summary>
    internal static class LinkCommand
    {
        public const int LongestWaitSeconds = 300;

        /// <summary>Rain, a parked van or a flooded pit can each take more than this.</summary>
        private const int GoodMarginDb = 10;

        /// <summary>Returns null, or what went wrong.</summary>
        /// <param name="waitSeconds">Time in which to unplug and shut the lid.</param>
        public static string? Run(FieldLogger logger, ConsoleScreen screen, int waitSeconds)
        {
            if (waitSeconds > 0)
            {
                screen.Say("Shut the lid now. The test starts in " + waitSeconds + " s, and takes up to two minutes.");
                logger.Board.SetDeadline(1000 * waitSeconds + 60_000);
                logger.Board.Wait(1000 * waitSeconds);
            }

            string? problem = logger.Settings.UsesLoRaWan ? CheckLoRaWan(logger, screen) : CallByWifi(logger, screen);
            logger.SaveState();
            if (problem != null)
            {
                screen.Say("Link failed: " + problem);
            }

            return problem;
        }

        /// <summary>
        /// The last link check's margin, and what is left at the slowest rate, which the network falls back to.
        /// </summary>
        public static string MarginOf(FieldLogger logger)
        {
            LoRaWanState link = logger.State.LoRaWan;
            if (link.MarginDb < 0)
            {
                return "not measured (try: link)";
            }

            string verdict = ReserveDb(logger) >= GoodMarginDb ? "good" : "weak: expect lost uplinks";
            return link.MarginDb + " dB at SF" + link.MarginFactor + ", " + verdict;
        }

        /// <summary>The margin at the region's slowest rate: each step of the spreading factor adds 2.5 dB.</summary>
        public static int ReserveDb(FieldLogger logger)
        {
            LoRaWanState link = logger.State.LoRaWan;
            return link.MarginDb + 5 * ((logger.Settings.IsUs915 ? 10 : 12) - link.MarginFactor) / 2;
        }

        private static string? CheckLoRaWan(FieldLogger logger, ConsoleScreen screen)
        {
            screen.Say("Calling over LoRaWAN ...");
            var check = new LinkCheck(logger);
            string? problem = check.Run();
            if (logger.State.LoRaWan.MarginDb >= 0)
            {
                screen.Row("Margin", MarginOf(logger) + "; heard by " + Reports.Count(check.GatewayCount, "antenna"));
            }

            if (problem == null)
            {
                screen.Say("Link ok: the gateway answered, " + (logger.Clock.IsSet ? "clock set" : "but gave no time"));
            }

            return problem;
        }

        private static string? CallByWifi(FieldLogger logger, ConsoleScreen screen)
        {
            screen.Say(
                "Calling " + (logger.Settings.Gateway.Length > 0 ? logger.Settings.Gateway : "the gateway") + " ..."
            );
            long start = logger.Board.Milliseconds;
            var call = new GatewayCall(logger);
            string? problem = call.Make();
            if (problem == null)
            {
                string seconds = FixedPoint.Format((logger.Board.Milliseconds - start) / 100, 1);
                string time = call.GotTime ? "clock set" : "the gateway has no trusted time";
                string records = Reports.Count(call.RecordsAcknowledged, "record");
                screen.Say($"Link ok in {seconds} s: {records} acknowledged, {time}");
            }

            return problem;
        }
    }
}
