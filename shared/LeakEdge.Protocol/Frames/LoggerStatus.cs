namespace LeakEdge.Protocol
{
    /// <summary>A channel's latest sample.</summary>
    internal sealed class ChannelStatus
    {
        public Quantity Quantity { get; set; }

        public SensorFault Fault { get; set; }

        public bool Alarm { get; set; }

        /// <summary>In mm or mL/s; valid when <see cref="Fault"/> is None.</summary>
        public int Value { get; set; }
    }

    /// <summary>
    /// A logger's health, sent with the first upload of each call. Later releases may add fields at its end.
    /// </summary>
    internal sealed class LoggerStatus
    {
        public int FirmwareRevision { get; set; }

        /// <summary>The <see cref="Reply.SettingsIdOf"/> of the last settings that came down, or 0.</summary>
        public uint SettingsId { get; set; }

        /// <summary>Whether the logger refused those settings and kept its own.</summary>
        public bool SettingsRefused { get; set; }

        /// <summary>The <see cref="ExpectedProfile.Id"/> in use, or 0.</summary>
        public uint ProfileId { get; set; }

        /// <summary>
        /// Records of this journal, in all, that were overwritten or unreadable before they were acknowledged.
        /// </summary>
        public int DroppedRecords { get; set; }

        /// <summary>Records not yet acknowledged, this upload's included.</summary>
        public int WaitingRecords { get; set; }

        /// <summary>How often the logger calls when all is well.</summary>
        public int CallMinutes { get; set; }

        /// <summary>0 on a board that has no battery.</summary>
        public int BatteryMillivolts { get; set; }

        public bool BatteryLow { get; set; }

        /// <summary>Power-ups and resets, in all.</summary>
        public int Restarts { get; set; }

        /// <summary>Wakes that ended in an error, in all.</summary>
        public int FailedWakes { get; set; }

        public ChannelStatus[] Channels { get; set; } = new ChannelStatus[0];

        public static LoggerStatus Read(ByteReader reader)
        {
            int flags = reader.Byte();
            var status = new LoggerStatus
            {
                SettingsRefused = (flags & 1) != 0,
                BatteryLow = (flags & 2) != 0,
                FirmwareRevision = reader.UInt16(),
                SettingsId = reader.UInt32(),
                ProfileId = reader.UInt32(),
                DroppedRecords = reader.UInt24(),
                WaitingRecords = reader.UInt16(),
                CallMinutes = reader.UInt16(),
                BatteryMillivolts = reader.UInt16(),
                Restarts = reader.UInt16(),
                FailedWakes = reader.UInt16(),
            };
            int count = reader.Byte();
            if (count > Frame.MaxChannels)
            {
                throw new ProtocolException("the status has " + count + " channels");
            }

            status.Channels = new ChannelStatus[count];
            for (int i = 0; i < count; i++)
            {
                int bits = reader.Byte();
                status.Channels[i] = new ChannelStatus
                {
                    Fault = (SensorFault)(bits & ChannelHour.FaultBits),
                    Alarm = (bits & ChannelHour.AlarmBit) != 0,
                    Quantity = (bits & ChannelHour.FlowBit) != 0 ? Quantity.Flow : Quantity.Head,
                    Value = reader.Int24(),
                };
            }

            return status;
        }

        public byte[] ToBytes()
        {
            var writer = new ByteWriter(25 + 4 * Channels.Length);
            writer.Put((SettingsRefused ? 1 : 0) | (BatteryLow ? 2 : 0), 1);
            writer.PutCount(FirmwareRevision, 2);
            writer.Put(SettingsId, 4);
            writer.Put(ProfileId, 4);
            writer.PutCount(DroppedRecords, 3);
            writer.PutCount(WaitingRecords, 2);
            writer.PutCount(CallMinutes, 2);
            writer.PutCount(BatteryMillivolts, 2);
            writer.PutCount(Restarts, 2);
            writer.PutCount(FailedWakes, 2);
            writer.Put(Channels.Length, 1);
            foreach (ChannelStatus channel in Channels)
            {
                int flags = (int)channel.Fault;
                flags |= channel.Alarm ? ChannelHour.AlarmBit : 0;
                flags |= channel.Quantity == Quantity.Flow ? ChannelHour.FlowBit : 0;
                writer.Put(flags, 1);
                writer.Put(Frame.Clamp(channel.Value), 3);
            }

            return writer.ToArray();
        }
    }
}
