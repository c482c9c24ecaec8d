using System;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>One wake, from Main to sleep. Nothing is kept in memory from one to the next.</summary>
    internal static class Firmware
    {
        public const int Revision = 1;

        /// <summary>The sleep after a wake that could not plan one.</summary>
        public const int FallbackSleepSeconds = 600;

        private const int IdleSleepSeconds = 86_400,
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

                // With the clock unset the call comes first, so that the sample falls in its true hour.
                if (!logger.Clock.IsSet)
                {
                    Attempt(logger, () => CallIfDue(logger));
                }

                Attempt(logger, () => SampleIfDue(logger));
                Attempt(logger, () => CallIfDue(logger));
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

        private static void CallIfDue(FieldLogger logger)
        {
            if (
                !logger.State.Shipping
                && logger.Settings.IsEnrolled
                && logger.Clock.Now >= logger.State.Calls.DueSeconds
            )
            {
                new GatewayCall(logger).Make();
            }
        }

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

            logger.SaveState(wake);
            return (int)(wake - now);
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
