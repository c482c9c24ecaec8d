using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>status, records and dump.</summary>
    internal static class Reports
    {
        public static string TimeOf(FieldLogger logger) =>
            UtcText.Format(logger.Clock.Now)
            + " UTC"
            + (logger.Clock.IsSet ? "" : " (NOT SET)")
            + (logger.State.Clock.ChipIsSilent ? "; the clock chip does not answer" : "");

        public static string BatteryOf(FieldLogger logger) =>
            logger.State.BatteryMillivolts == 0
                ? "none"
                : FixedPoint.Format(FixedPoint.Divide(logger.State.BatteryMillivolts, 10), 2)
                    + " V"
                    + (logger.BatteryIsLow ? " LOW" : "");

        public static void Status(FieldLogger logger, ConsoleScreen screen)
        {
            LoggerSettings settings = logger.Settings;
            LoggerState state = logger.State;
            state.BatteryMillivolts = logger.Board.ReadBatteryMillivolts();
            screen.Row(
                "Logger",
                (settings.Id.Length > 0 ? settings.Id : "(no id)")
                    + ", firmware "
                    + Firmware.Revision
                    + ", "
                    + (settings.Pin.Length > 0 ? "PIN set" : "no PIN")
            );
            screen.Row(
                "Mode",
                state.Shipping ? "shipping: not logging"
                    : settings.ChannelCount == 0 ? "idle: no channel is on"
                    : "logging every " + settings.SampleSeconds / 60 + " min"
            );
            screen.Row("Time", TimeOf(logger));
            screen.Row("Battery", BatteryOf(logger));
            for (int i = 0; i < settings.ChannelCount; i++)
            {
                screen.Row(SensorCommands.Label(settings.Channels[i]) + " ", LatestOf(logger, i));
            }

            int waiting = Uploads.CountWaiting(logger);
            screen.Row(
                "Journal",
                Count(state.NextSequence - 1, "record")
                    + " made, "
                    + waiting
                    + " waiting, "
                    + state.DroppedRecords
                    + " dropped; holds "
                    + Journal.Capacity(settings.ChannelCount > 0 ? settings.ChannelCount : 1) / 24
                    + " days"
            );
            ShowLink(logger, screen);
            if (settings.IsEnrolled)
            {
                CallSchedule calls = state.Calls;
                screen.Row(
                    "Last call",
                    (
                        calls.LastAnsweredSeconds == 0
                            ? "never answered"
                            : "answered " + UtcText.Format(calls.LastAnsweredSeconds)
                    ) + (calls.Failures > 0 ? "; " + calls.Failures + " failed since (try: link)" : "")
                );
                screen.Row(
                    "Next call",
                    state.Shipping ? "none"
                        : calls.DueSeconds <= logger.Clock.Now ? "now"
                        : "first sample after " + UtcText.Format(calls.DueSeconds)
                );
            }

            screen.Row(
                "Health",
                Count(state.Restarts, "restart")
                    + ", "
                    + Count(state.FailedWakes, "error")
                    + (state.LastFailure.Length > 0 ? "; last: " + state.LastFailure : "")
                    + (state.RemoteSettingsRefused ? "; the gateway's settings were refused" : "")
            );
        }

        public static void Records(FieldLogger logger, ConsoleScreen screen, CommandWords words)
        {
            words.AllowAtMost(2);
            int from =
                logger.OpenJournal().NextSequence - (words.Count > 1 ? words.Integer(1, "the hours", 1, 240) : 6);
            screen.Say("Hour (UTC)       Ch      Mean       Min       Max  Residual  n Notes");
            for (
                HourRecord[] records;
                (records = Uploads.From(logger, from < 1 ? 1 : from, 1, false).Records).Length > 0;
                from = records[0].Sequence + 1
            )
            {
                HourRecord record = records[0];
                for (int i = 0; i < record.Channels.Length; i++)
                {
                    ChannelHour hour = record.Channels[i];
                    bool any = hour.SampleCount > 0;
                    screen.Say(
                        (
                            UtcText.Format((record.StartSeconds + 1800) / 3600 * 3600).Substring(0, 16)
                            + (record.Has(RecordMarks.ClockUnset) ? "? " : "  ")
                            + (i + 1)
                            + Cell(any, hour.Mean)
                            + Cell(any, hour.Minimum)
                            + Cell(any, hour.Maximum)
                            + Cell(hour.HasResidual, hour.Residual)
                            + ("" + hour.SampleCount).PadLeft(3)
                            + (hour.Quantity == Quantity.Head ? " m" : " L/s")
                            + (hour.Alarm ? " alarm" : "")
                            + (hour.Fault > SensorFault.Off ? " fault" : "")
                        ).TrimEnd()
                    );
                }
            }
        }

        public static void Dump(FieldLogger logger, ConsoleScreen screen, CommandWords words)
        {
            words.AllowAtMost(2);
            if (logger.Settings.Id.Length == 0)
            {
                throw new CommandException("a dump must name its logger; first: set id=NAME");
            }

            if (!logger.Clock.IsSet)
            {
                throw new CommandException(
                    "the clock is not set, so the records have no true times. First: time YYYY-MM-DD HH:MM"
                );
            }

            int from =
                words.Count == 1 ? logger.State.ReleasedSequence + 1
                : words.Lower(1) == "all" ? 1
                : logger.OpenJournal().NextSequence - 24 * words.Integer(1, "the days", 1, 999);
            var writer = new DumpWriter(screen.Say, logger.Settings.Id);
            Upload upload = Uploads.From(logger, from < 1 ? 1 : from, Uploads.RecordsEach, true);
            writer.Add(upload);
            while (upload.More)
            {
                screen.KeepAwake();
                upload = Uploads.From(logger, upload.LastSequence + 1, Uploads.RecordsEach, false);
                writer.Add(upload);
            }

            writer.End();
        }

        public static string Count(int count, string thing) => count + " " + thing + (count == 1 ? "" : "s");

        private static void ShowLink(FieldLogger logger, ConsoleScreen screen)
        {
            LoggerSettings settings = logger.Settings;
            if (!settings.UsesLoRaWan)
            {
                string wifi = settings.Gateway + ", called every " + settings.CallMinutes + " min";
                screen.Row("Gateway", settings.UsesWifi ? wifi : "not enrolled");
                return;
            }

            LoRaWanState link = logger.State.LoRaWan;
            string rate = link.SpreadingFactor > 0 ? ", SF" + link.SpreadingFactor : "";
            string joins = link.Failures > 0 ? "; not joined (try: link)" : "";
            screen.Row("Gateway", "over LoRaWAN as " + settings.DevEui + rate + joins);
            screen.Row("Margin", LinkCommand.MarginOf(logger));
        }

        private static string Cell(bool known, int value) =>
            (known ? FixedPoint.Format(FixedPoint.Divide(value, 10), 2) : "-").PadLeft(10);

        private static string LatestOf(FieldLogger logger, int index)
        {
            ChannelSettings settings = logger.Settings.Channels[index];
            ChannelState channel = logger.State.Channels[index];
            if (channel.LastFault != SensorFault.None)
            {
                return settings.Type == ChannelType.Off ? "off"
                    : channel.LastFault == SensorFault.Off ? "no sample yet"
                    : (channel.LastFault == SensorFault.FirstTotal ? "" : "FAULT ")
                        + SensorFaults.Describe(channel.LastFault);
            }

            return SensorCommands.Amount(channel.LastValue, settings.Quantity)
                + (
                    logger.Recorder.TryExpect(index, logger.Clock.Now, out int expected, out _)
                        ? ", expected " + SensorCommands.Amount(expected, settings.Quantity)
                        : ""
                )
                + (channel.Alarm.IsRaised ? " ALARM" : "");
        }
    }
}
