using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// Three days of the real firmware on the simulated board, with a lossy radio, a torn write, a lost clock and a burst.
    /// It needs only mscorlib, so a bare nanoCLR can run it. Its last line holds a CRC of all that the logger sent and
    /// showed, which must be the same on every runtime.
    /// </summary>
    internal sealed class SelfTest
    {
        // 2026-01-05 00:00 UTC.
        private const long Start = 1_767_571_200;
        private const int Hour = 3600,
            Hours = 72,
            BurstHour = 61,
            BurstMetres = 8;

        private readonly SimulatedBoard _board = new(1, Start);
        private readonly LineSink _report;
        private readonly int[] _samplesByHour = new int[Hours];
        private int _lastSequence;
        private int _wrongRecords;
        private int _repairedRecords;
        private long _alarmSeconds;
        private int _consoleErrors;
        private int _consoleProofs;
        private uint _crc;
        private bool _passed = true;

        private SelfTest(LineSink report)
        {
            _report = report;
        }

        public static bool Run(LineSink report) => new SelfTest(report).Run();

        private byte[] Answer(byte[] frame)
        {
            _crc = Crc.Compute32(frame, 0, frame.Length, _crc);
            Upload upload = Upload.Decode(frame);
            _alarmSeconds = upload.Alarm && _alarmSeconds == 0 ? _board.TrueSeconds : _alarmSeconds;
            foreach (HourRecord record in upload.Records)
            {
                if (record.Sequence > _lastSequence)
                {
                    Store(record);
                }
            }

            Reply reply = Reply.To(upload);
            reply.AcknowledgedSequence = upload.LastSequence;
            reply.TimeSeconds = _board.TrueSeconds;
            if (upload.Status != null && upload.Status.ProfileId == 0)
            {
                reply.Profile = new ExpectedProfile(1);
                for (int hour = 0; hour < 24; hour++)
                {
                    reply.Profile.Set(0, hour, (int)(Pressure(Start + hour * Hour + Hour / 2) * 1000), 500);
                }
            }

            return reply.Encode();
        }

        /// <summary>A daily triangle from 46 m at midnight to 40 m at noon, less the burst.</summary>
        private static double Pressure(long seconds) =>
            40
            + FixedPoint.Abs(seconds % (24 * Hour) - 12 * Hour) / (2.0 * Hour)
            - (seconds >= Start + BurstHour * Hour ? BurstMetres : 0);

        private static double Flow(long seconds) => 0.0125;

        private bool Run()
        {
            _board.Terminals[0] = new SimulatedTransducer(Pressure, isCurrentLoop: true);
            _board.MeterLine.Connect(new SimulatedMeter(1, Flow));
            _board.MeterLine.Echoes = true;
            _board.Radio.Link = new MemoryLink(Answer);
            Type(
                "begin\rset id=self-test key=not-a-secret gateway=localhost pin=2468\rcommit\r"
                    + "commission\r4-20ma\r\r\r0\rmodbus\r\r\r\r\r\r\r\roff\r4.5\ry\rhelp\rprobe 1 4 0\r"
            );
            Check(_consoleErrors == 0 && _consoleProofs == 1, "commissioned at the console");

            _board.Radio.ReplyLoss = _board.Radio.StaleReplyChance = 0.2;
            _board.RunUntil(Start + 20 * Hour);
            _board.Flash.CutAtOperation = _board.Flash.Operations + 2;
            _board.ClockSurvivesOutage = true;
            _board.RunUntil(Start + 30 * Hour);
            _board.Radio.InRange = false;
            _board.CutPower(2 * Hour, clockSurvives: false);
            _board.RunUntil(Start + 44 * Hour);
            _board.Radio.InRange = true;
            _board.Radio.ReplyLoss = 0;
            _board.RunUntil(Start + Hours * Hour + 900);
            Type("status\rrecords 2\rget\rdump 1\runlock 2468\rset ch1.height=0.5\rread\rlink\r");

            int hoursWithSamples = 0;
            foreach (int samples in _samplesByHour)
            {
                hoursWithSamples += samples >= 4 ? 1 : 0;
            }

            Check(
                _board.PowerCuts == 2 && _board.Overruns == 0 && _board.UntidyWakes == 0,
                _board.Wakes + " wakes and " + _board.PowerCuts + " power cuts; each wake ended in sleep"
            );
            Check(
                hoursWithSamples == Hours - 2 && _wrongRecords == 0,
                hoursWithSamples + " powered hours arrived in order, with true values"
            );
            Check(_repairedRecords >= 12, _repairedRecords + " records had their time repaired");
            long alarmMinutes = (_alarmSeconds - Start - BurstHour * Hour) / 60;
            Check(alarmMinutes is >= 0 and <= 30, "the burst was called in after " + alarmMinutes + " minutes");
            Check(_consoleErrors == 0 && _consoleProofs == 2, "status, records and dump at the console");
            _report((_passed ? "PASS " : "FAIL ") + Ascii.Hex(_crc, 8));
            return _passed;
        }

        private void Store(HourRecord record)
        {
            int hour = (int)((record.StartSeconds + Hour / 2 - Start) / Hour);
            bool inOrder =
                record.Sequence == _lastSequence + 1
                && hour is >= 0 and <= Hours
                && !record.Has(RecordMarks.ClockUnset);
            _lastSequence = record.Sequence;
            if (
                !inOrder
                || FixedPoint.Abs(record.Channels[0].Mean - (long)(Pressure(Start + hour * Hour + Hour / 2) * 1000))
                    > 300
                || record.Channels[1].Mean != 12_500
            )
            {
                _wrongRecords++;
                _report(
                    "record "
                        + record.Sequence
                        + " of hour "
                        + hour
                        + " reads "
                        + record.Channels[0].Mean
                        + " mm and "
                        + record.Channels[1].Mean
                        + " mL/s"
                );
            }
            else if (hour < Hours)
            {
                _samplesByHour[hour] += record.Channels[0].SampleCount;
                _repairedRecords += record.Has(RecordMarks.TimeRepaired) ? 1 : 0;
            }
        }

        private void Type(string keys) => _board.RunConsole(new ScriptedTerminal(keys, line =>
                {
                    _crc = Crc.OfText(line, _crc);
                    _consoleProofs += line.IndexOf("PASS:") == 0 || line.IndexOf(DumpWriter.Closing) == 0 ? 1 : 0;
                    if (line.IndexOf("error:") == 0 || line.IndexOf(" - ") == 0 || line.IndexOf("; last:") > 0)
                    {
                        _consoleErrors++;
                        _report(line);
                    }
                }));

        private void Check(bool holds, string claim)
        {
            _passed &= holds;
            _report((holds ? "ok   " : "FAIL ") + claim);
        }
    }
}
