using System.IO;
using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>Powers the sensors, lets them settle, reads every channel and turns them off again.</summary>
    internal static class SensorReader
    {
        /// <summary>A total is stored in thousandths, in seven bytes.</summary>
        private const double LargestCount = 3e13;

        /// <summary>One reading for each channel up to the last that is on.</summary>
        public static Reading[] ReadAll(IBoard board, LoggerSettings settings)
        {
            var readings = new Reading[settings.ChannelCount];
            board.SetDeadline(
                30_000 + settings.SettleMilliseconds + readings.Length * 8 * settings.ModbusTimeoutMilliseconds
            );
            try
            {
                if (NeedsPower(settings))
                {
                    PowerUp(board, settings);
                }

                ModbusMaster? master = null;
                for (int i = 0; i < readings.Length; i++)
                {
                    ChannelSettings channel = settings.Channels[i];
                    try
                    {
                        readings[i] =
                            channel.Type == ChannelType.Off ? new Reading { Fault = SensorFault.Off }
                            : channel.Type == ChannelType.Pulse ? ReadCounters(board, channel)
                            : channel.IsAnalogue ? AnalogueSensor.Read(board.Analogue, channel, settings.Oversample)
                            : EarlierSilence(settings, readings, i)
                                ?? ReadMeter(master ??= OpenMaster(board, settings), channel);
                    }
                    catch (IOException problem)
                    {
                        // An unplugged adapter must cost only its own channels.
                        readings[i] = new Reading
                        {
                            Fault = channel.IsAnalogue ? SensorFault.NoConverter : SensorFault.Timeout,
                            Detail = problem.Message,
                        };
                    }
                }
            }
            finally
            {
                board.PowerSensors(false);
            }

            return readings;
        }

        public static void PowerUp(IBoard board, LoggerSettings settings)
        {
            board.PowerSensors(true);
            board.Wait(settings.SettleMilliseconds);
        }

        public static ModbusMaster OpenMaster(IBoard board, LoggerSettings settings) =>
            new(
                board,
                board.OpenMeterLine(settings.ModbusBaud, settings.ModbusFraming),
                settings.ModbusBaud,
                settings.ModbusTimeoutMilliseconds
            );

        private static bool NeedsPower(LoggerSettings settings)
        {
            bool needs = false;
            foreach (ChannelSettings channel in settings.Channels)
            {
                needs |= channel.IsAnalogue || channel.IsModbus;
            }

            return needs;
        }

        private static Reading ReadCounters(IBoard board, ChannelSettings channel)
        {
            bool answers = S35770.TryRead(board.CounterBus(channel.ForwardCounter), out int forward, out int marker);
            int reverse = 0,
                reverseMarker = marker;
            if (answers && channel.HasReverseCounter)
            {
                answers = S35770.TryRead(board.CounterBus(2), out reverse, out reverseMarker);
            }

            return new Reading
            {
                Fault = answers ? SensorFault.None : SensorFault.NoCounter,
                ForwardCount = forward,
                ReverseCount = reverse,
                Marker = marker == reverseMarker ? marker : 0,
            };
        }

        /// <summary>
        /// A meter that still owes a reply is not asked for another register: it could answer with the first.
        /// </summary>
        private static Reading? EarlierSilence(LoggerSettings settings, Reading[] readings, int index)
        {
            for (int i = 0; i < index; i++)
            {
                if (
                    ModbusMaster.LeavesReplyOwed(readings[i].Fault)
                    && settings.Channels[i].Address == settings.Channels[index].Address
                )
                {
                    return new Reading { Fault = readings[i].Fault, Detail = readings[i].Detail };
                }
            }

            return null;
        }

        private static Reading ReadMeter(ModbusMaster master, ChannelSettings channel)
        {
            ModbusReply reply = master.Read(channel.Address, channel.Function, channel.Register, channel.RegisterCount);
            var reading = new Reading { Fault = reply.Fault, Detail = reply.Detail };
            if (reply.Fault != SensorFault.None)
            {
                return reading;
            }

            if (!reply.TryDecode(channel.Format, channel.Order, out double count))
            {
                reading.Fault = SensorFault.NotANumber;
            }
            else if (count > LargestCount || count < -LargestCount)
            {
                reading.Fault = SensorFault.OutOfRange;
            }
            else
            {
                reading.Count = count;
                reading.Signal = (long)(count * 1000 + (count < 0 ? -0.5 : 0.5));
                if (channel.Type == ChannelType.Modbus)
                {
                    reading.Calibrate(channel, count * channel.Scale / 1e6 * channel.UnitSize);
                }
            }

            return reading;
        }
    }
}
