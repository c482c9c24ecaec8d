using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// A transducer and a Modbus meter over a lossy Wi-Fi link, with a torn write, a lost clock and a burst.
    /// </summary>
    internal sealed class WifiSelfTest
    {
        private const long Start = SelfTest.Start;
        private const int Hour = SelfTest.Hour,
            Hours = SelfTest.Hours;

        private readonly SimulatedBoard _board = new(1, Start);
        private readonly SelfTest _test;
        private readonly int[] _samplesByHour = new int[Hours];
        private int _lastSequence;
        private int _repairedRecords;
        private long _alarmSeconds;

        private WifiSelfTest(SelfTest test)
        {
            _test = test;
        }

        public static void Run(SelfTest test) => new WifiSelfTest(test).Run();

        private void Run()
        {
            _board.Terminals[0] = new SimulatedTransducer(SelfTest.Pressure, isCurrentLoop: true);
            _board.MeterLine.Connect(new SimulatedMeter(1, SelfTest.Flow));
            _board.MeterLine.Echoes = true;
            _board.Radio.Link = new MemoryLink(Answer);
            _test.Type(
                _board,
                "begin\rset id=self-test key=not-a-secret gateway=localhost pin=2468\rcommit\r"
                    + "commission\r4-20ma\r\r\r0\rmodbus\r\r\r\r\r\r\r\roff\r4.5\ry\rhelp\rprobe 1 4 0\r"
            );
            _test.Check(_test.ConsoleErrors == 0 && _test.ConsoleProofs == 1, "commissioned at the console");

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
            _test.Type(_board, "status\rrecords 2\rget\rdump 1\runlock 2468\rset ch1.height=0.5\rread\rlink\r");

            int hoursWithSamples = 0;
            foreach (int samples in _samplesByHour)
            {
                hoursWithSamples += samples >= 4 ? 1 : 0;
            }

            _test.CheckWakes(_board, powerCuts: 2);
            _test.Check(
                hoursWithSamples == Hours - 2,
                hoursWithSamples + " powered hours arrived in order, with true values"
            );
            _test.Check(_repairedRecords >= 12, _repairedRecords + " records had their time repaired");
            _test.CheckAlarm(_alarmSeconds, withinMinutes: 30);
            _test.Check(
                _test.ConsoleErrors == 0 && _test.ConsoleProofs == 2,
                "status, records and dump at the console"
            );
        }

        private byte[] Answer(byte[] frame)
        {
            _test.NoteFrame(frame);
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
            reply.Profile = upload.Status != null && upload.Status.ProfileId == 0 ? SelfTest.Profile() : null;
            return reply.Encode();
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
                || FixedPoint.Abs(record.Channels[0].Mean - SelfTest.MeanMillimetres(hour)) > 300
                || record.Channels[1].Mean != 12_500
            )
            {
                _test.ReportWrong(record, hour);
            }
            else if (hour < Hours)
            {
                _samplesByHour[hour] += record.Channels[0].SampleCount;
                _repairedRecords += record.Has(RecordMarks.TimeRepaired) ? 1 : 0;
            }
        }
    }
}
