using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Makes uploads from the journal, for a call or a dump.</summary>
    internal static class Uploads
    {
        /// <summary>Half of what a frame may hold, since each record is several objects on a small heap.</summary>
        public const int RecordsEach = 12;

        /// <summary>
        /// Counts as dropped the unacknowledged records that the journal no longer has, and returns how many wait.
        /// </summary>
        public static int CountWaiting(FieldLogger logger)
        {
            LoggerState state = logger.State;
            Journal journal = logger.OpenJournal();
            HourRecord[] oldest = journal.Read(state.ReleasedSequence + 1, 1);
            int first = oldest.Length == 0 ? journal.NextSequence : oldest[0].Sequence;
            state.DroppedRecords += first - 1 - state.ReleasedSequence;
            state.ReleasedSequence = first - 1;
            return journal.NextSequence - first;
        }

        /// <param name="limit">The most records to take; 0 for none.</param>
        public static Upload From(FieldLogger logger, int sequence, int limit, bool withStatus)
        {
            Journal journal = logger.OpenJournal();
            var upload = new Upload
            {
                JournalId = journal.Id,
                Alarm = logger.State.IsInAlarm,
                ClockIsSet = logger.Clock.IsSet,
                Status = withStatus ? StatusOf(logger) : null,
                Records = limit == 0 ? new HourRecord[0] : journal.Read(sequence, limit),
                ClockSeconds = logger.Clock.Now,
            };
            upload.More =
                limit == 0
                    ? sequence < journal.NextSequence
                    : upload.Records.Length > 0 && upload.LastSequence + 1 < journal.NextSequence;
            foreach (HourRecord record in upload.Records)
            {
                logger.State.Clock.Repair(record);
            }

            return upload;
        }

        public static LoggerStatus StatusOf(FieldLogger logger)
        {
            LoggerState state = logger.State;
            var channels = new ChannelStatus[logger.Settings.ChannelCount];
            for (int i = 0; i < channels.Length; i++)
            {
                channels[i] = new ChannelStatus
                {
                    Quantity = logger.Settings.Channels[i].Quantity,
                    Fault = state.Channels[i].LastFault,
                    Alarm = state.Channels[i].Alarm.IsRaised,
                    Value = state.Channels[i].LastValue,
                };
            }

            return new LoggerStatus
            {
                FirmwareRevision = FieldLogger.FirmwareRevision,
                SettingsId = state.RemoteSettingsId,
                SettingsRefused = state.RemoteSettingsRefused,
                ProfileId = logger.Profile == null ? 0 : logger.Profile.Id,
                WaitingRecords = CountWaiting(logger),
                DroppedRecords = state.DroppedRecords,
                CallMinutes = logger.Settings.CallMinutes,
                BatteryMillivolts = state.BatteryMillivolts,
                BatteryLow = logger.BatteryIsLow,
                Restarts = state.Restarts,
                FailedWakes = state.FailedWakes,
                Channels = channels,
            };
        }
    }
}
