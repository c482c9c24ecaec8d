using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>The questions of <c>commission</c> that say how sensors are wired.</summary>
    internal sealed class SensorSetUp
    {
        private readonly FieldLogger _logger;
        private readonly Interview _interview;

        public SensorSetUp(FieldLogger logger, Interview interview)
        {
            _logger = logger;
            _interview = interview;
        }

        /// <summary>Asks of every channel on a new logger, and otherwise of those that failed the last time.</summary>
        public void Describe(bool asksOfAll)
        {
            LoggerSettings changed = _logger.Settings.Copy();
            int known = changed.ChannelCount;
            foreach (ChannelSettings channel in changed.Channels)
            {
                bool hasFailed = (_logger.State.FailedChannels & (1 << (channel.Number - 1))) != 0;
                if (known == 0 || asksOfAll || hasFailed)
                {
                    ChannelType before = channel.Type;
                    Ask(changed, channel, "type", "sensor (4-20ma, 0.5-4.5v, modbus, totaliser, pulse, off)");
                    if (channel.Type == ChannelType.Off && channel.Number > known)
                    {
                        break;
                    }

                    DescribeSensor(changed, channel, isNew: channel.Type != before);
                }

                if (channel.Type != ChannelType.Off && channel.Quantity == Quantity.Head)
                {
                    Ask(changed, channel, "height", "transducer's height above the main, in m");
                }
            }

            SettingCommands.Apply(_logger, changed);
            if (changed.ChannelCount == 0)
            {
                throw new CommandException("no channel is on");
            }
        }

        /// <summary>
        /// For a meter that does not answer. The line is set first, so that a scan at the next question uses it.
        /// </summary>
        public void DescribeLine(int channelIndex)
        {
            LoggerSettings changed = _logger.Settings.Copy();
            Ask(changed, changed, "modbus.baud", "The meter's baud rate");
            Ask(changed, changed, "modbus.framing", "Its framing (8e1, 8o1, 8n1, 8n2)");
            SettingCommands.Apply(_logger, changed);
            changed = changed.Copy();
            Ask(changed, changed.Channels[channelIndex], "address", "Modbus address, or: scan");
            SettingCommands.Apply(_logger, changed);
        }

        private void DescribeSensor(LoggerSettings changed, ChannelSettings channel, bool isNew)
        {
            if (channel.Type == ChannelType.Off)
            {
                return;
            }

            if (isNew)
            {
                string volume = channel.Type == ChannelType.Pulse ? "l" : "m3";
                string rate = channel.IsAnalogue ? "bar" : "m3/h";
                SettingCommands.Change(changed, channel.Prefix + "unit", channel.CountsVolume ? volume : rate);
            }

            string units = channel.CountsVolume ? "m3, l" : "bar, kpa, psi, m, l/s, l/min, m3/h, m3/s, ml/d, gpm";
            Ask(changed, channel, "unit", "unit (" + units + ")");
            if (channel.IsAnalogue)
            {
                Ask(changed, channel, "high", "top of its range, in " + channel.Unit);
            }
            else if (channel.Type == ChannelType.Pulse)
            {
                Ask(changed, channel, "scale", channel.Unit + " for each pulse");
                Ask(changed, channel, "counter", "counter (1, 2, or 1-2 for forward less reverse)");
            }
            else
            {
                Ask(changed, channel, "address", "Modbus address, or: scan");
                Ask(changed, channel, "function", "function (3, 4)");
                Ask(changed, channel, "register", "register, counting from 0");
                Ask(changed, channel, "format", "format (such as u32, f32, f64), or: probe");
                Ask(changed, channel, "order", "byte order (abcd, cdab, badc, dcba)");
                Ask(changed, channel, "scale", channel.Unit + " for each count");
            }
        }

        private void Ask(LoggerSettings changed, SettingGroup group, string name, string question) =>
            _interview.AskSetting(changed, group, name, question);
    }
}
