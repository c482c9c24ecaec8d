using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One wake, from Main to sleep. Nothing is kept in memory from one to the next.</summary>
    internal static class Firmware
    {
        /// <summary>The sleep after a wake that could not plan one.</summary>
        public const int FallbackSleepSeconds = 600;

        /// <summary>
        /// The hardware watchdog resets a board that has not woken for this long, so no sleep may be longer.
        /// </summary>
        public const int WatchdogSeconds = 7200;

        private const int IdleSleepSeconds = WatchdogSeconds * 3 / 4,
            BusyRadioSleepSeconds = 600,
            HousekeepingMilliseconds = 30_000;

        /// <summary>Does what is due and returns the seconds to sleep. It never throws.</summary>
        public static int Wake(IBoard board)
        {
            ISerialLine? terminal = null;
            try
            {
                board.SetDeadline(HousekeepingMilliseconds);
                terminal = board.OpenConsole();
                var logger = new FieldLogger(board);
                logger.Start();

                // Each step stands alone: a broken sensor must not stop the call that reports it.
                // No sample is taken during a visit, when the transducer may be open to the air or on a pump.
                if (terminal != null)
                {
                    Attempt(logger, () => new ConsoleSession(logger, terminal).Run());
                }

                if (UsesLoRaWan(logger))
                {
                    Attempt(logger, () => new LoRaWanCall(logger).Collect());
                    Attempt(logger, () => SampleIfDue(logger));
                    Attempt(logger, () => new LoRaWanCall(logger).Send());
                }
                else
                {
                    SampleAndCall(logger);
                }

                board.SetDeadline(HousekeepingMilliseconds);
                return PlanSleep(logger);
            }
            catch (Exception problem)
            {
                TellTechnician(terminal, problem);
                return FallbackSleepSeconds;
            }
        }

        private static void SampleIfDue(FieldLogger logger)
        {
            if (logger.Recorder.IsDue)
            {
                logger.Recorder.Sample();
            }
        }

        private static void SampleAndCall(FieldLogger logger)
        {
            // With the clock unset the call comes first, so that the sample falls in its true hour.
            if (!logger.Clock.IsSet)
            {
                if (MustRestartForWifi(logger))
                {
                    return;
                }

                Attempt(logger, () => CallIfDue(logger));
            }

            Attempt(logger, () => SampleIfDue(logger));
            Attempt(logger, () => CallIfDue(logger));
        }

        private static void CallIfDue(FieldLogger logger)
        {
            if (WouldCall(logger, logger.Clock.Now) && !MustRestartForWifi(logger))
            {
                new GatewayCall(logger).Make();
            }
        }

        private static bool UsesLoRaWan(FieldLogger logger) => !logger.State.Shipping && logger.Settings.UsesLoRaWan;

        private static bool WouldCall(FieldLogger logger, long seconds) =>
            !logger.State.Shipping && logger.Settings.UsesWifi && seconds >= logger.State.Calls.DueSeconds;

        /// <summary>
        /// For a call that was not planned. If one restart does not help, the call is tried, and backs off like any
        /// other.
        /// </summary>
        private static bool MustRestartForWifi(FieldLogger logger) =>
            !logger.Board.WifiIsOn && !logger.State.RestartedForWifi && WouldCall(logger, logger.Clock.Now);

        private static int PlanSleep(FieldLogger logger)
        {
            long now = logger.Clock.Now;
            bool idle = logger.State.Shipping || (logger.Settings.ChannelCount == 0 && !logger.Settings.IsEnrolled);

            // A call or a change of time may have run into an interval that has no sample yet.
            long wake = idle ? now + IdleSleepSeconds : logger.Recorder.NextSampleSeconds;
            if (logger.Recorder.IsDue && wake - logger.Settings.SampleSeconds > now)
            {
                wake -= logger.Settings.SampleSeconds;
            }

            bool restarts = MustRestartForWifi(logger);
            logger.State.RestartedForWifi = restarts;
            wake =
                restarts ? now + 1
                : UsesLoRaWan(logger) ? SpreadUplink(logger, wake)
                : wake;
            Attempt(logger, () => logger.Board.StartWifiAtNextWake(WouldCall(logger, wake)));
            logger.SaveState(wake);
            return (int)(wake - now);
        }

        /// <summary>
        /// Moves a wake that will send by a time drawn afresh, so that two loggers that collide once do not do so
        /// again. It stays within its sample's interval, and as it is early as often as late, the hour's mean stays
        /// centred.
        /// </summary>
        private static long SpreadUplink(FieldLogger logger, long wake)
        {
            var call = new LoRaWanCall(logger);
            long now = logger.Clock.Now;
            int interval = logger.Settings.SampleSeconds;

            // With samples far apart, uplinks would otherwise wait behind each other for hours.
            if (wake - now > 2 * BusyRadioSleepSeconds && call.WouldSend(now))
            {
                wake = now + BusyRadioSleepSeconds;
            }

            int reach = (interval < BusyRadioSleepSeconds ? interval : BusyRadioSleepSeconds) / 5;
            long moved = wake - reach + (int)(logger.Board.DrawRandom() >> 1) % (2 * reach + 1);
            return call.WouldSend(wake) && moved > now ? moved : wake;
        }

        private static void Attempt(FieldLogger logger, Action step)
        {
            try
            {
                step();
            }
            catch (Exception problem)
            {
                logger.State.NoteFailure(problem.Message);
            }
        }

        private static void TellTechnician(ISerialLine? terminal, Exception problem)
        {
            try
            {
                terminal?.Write(Ascii.GetBytes("\r\nThe logger cannot run:\r\n" + problem.Message + "\r\n"));
            }
            catch (Exception)
            {
                // The terminal is what failed; sleep is all that is left.
            }
        }
    }
}
