using LeakEdge.Protocol;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// A transducer and a pulse counter that wraps, over LoRaWAN at SF12, with lost frames, an outage, a torn write and
    /// a burst. The network and gateway are the least that follow docs/protocol.md; they answer each uplink after the
    /// next.
    /// </summary>
    internal sealed class LoRaWanSelfTest : ISimulatedNetwork
    {
        private const long Start = SelfTest.Start;
        private const int Hour = SelfTest.Hour,
            Hours = SelfTest.Hours;

        // In an hour, one pulse of 10 L is 2.8 mL/s, and one of the clock's whole seconds is 3.5.
        private const int FlowToleranceMillilitres = 7;

        private readonly SimulatedBoard _board = new(2, Start);
        private readonly SelfTest _test;
        private readonly bool[] _isStored = new bool[Hours + 8];
        private readonly byte[] _profile = CompactProfile.Pack(SelfTest.Profile());
        private byte[]? _queued;
        private int _stored;
        private int _heard;
        private int _piecesHeld;
        private bool _hasProfile;
        private double _loss;
        private long _alarmSeconds;

        private LoRaWanSelfTest(SelfTest test)
        {
            _test = test;
        }

        public static void Run(SelfTest test) => new LoRaWanSelfTest(test).Run();

        public bool Join(Transmission request, string appKey) => !_board.Random.Chance(_loss);

        public Reception? Carry(Transmission uplink)
        {
            _test.NoteFrame(uplink.Payload);
            if (_board.Random.Chance(_loss))
            {
                return null;
            }

            byte[]? downlink = _queued;
            _queued = Answer(CompactUplink.Decode(uplink.Payload), downlink != null)?.Encode();
            var reception = new Reception
            {
                Port = downlink == null ? 0 : CompactDownlink.Port,
                Payload = downlink ?? new byte[0],
                MarginDb = 12,
            };
            return _board.Random.Chance(_loss) ? null : reception;
        }

        private void Run()
        {
            _board.Terminals[0] = new SimulatedTransducer(SelfTest.Pressure, isCurrentLoop: true);
            _board.Counters[0] = new SimulatedS35770(_board, SelfTest.Flow, litresPerPulse: 10)
            {
                Count = S35770.CountMask - 9000,
            };
            _board.Modem.Network = this;
            _test.Type(
                _board,
                "set id=self-test lora.deveui=0200000000000001 lora.appkey=000102030405060708090a0b0c0d0e0f\r"
                    + "commission\r4-20ma\r\r\r0\rpulse\r\r10\r\roff\r4.5\rscan 1 4\rok\ry\r0\r"
            );
            _test.Check(_test.ConsoleErrors == 0 && _test.ConsoleProofs == 1, "commissioned for LoRaWAN and pulses");

            _loss = 0.2;
            _board.RunUntil(Start + 20 * Hour - 60);
            _board.Flash.CutAtOperation = _board.Flash.Operations + 3;
            _board.ClockSurvivesOutage = true;
            _board.RunUntil(Start + 30 * Hour);
            _loss = 1;
            _board.RunUntil(Start + 46 * Hour);
            _loss = 0;
            _board.RunUntil(Start + (Hours + 3) * Hour);
            _test.Type(_board, "status\rread\rdump 1\rlink\r");

            _test.CheckWakes(_board, powerCuts: 1);
            _test.Check(_stored >= Hours, _stored + " hours arrived over LoRaWAN, with every pulse");
            _test.CheckAlarm(_alarmSeconds, withinMinutes: 30);
            _test.Check(
                _board.Modem.DutyCycleRefusals == 0,
                _board.Modem.SendingMilliseconds / 1000 + " s on the air, within the duty cycle"
            );
            _test.Check(_test.ConsoleErrors == 0 && _test.ConsoleProofs == 2, "status, dump and link at the console");
        }

        private CompactDownlink? Answer(CompactUplink uplink, bool hasJustAnswered)
        {
            _alarmSeconds = uplink.Alarm && _alarmSeconds == 0 ? _board.TrueSeconds : _alarmSeconds;
            _hasProfile |= uplink.Status.ProfileId == CompactProfile.Unpack(_profile).Id;
            _piecesHeld = uplink.Has(Sections.Progress) ? uplink.PiecesHeld : _piecesHeld;
            foreach (HourRecord record in uplink.Records)
            {
                Store(record);
            }

            var downlink = new CompactDownlink
            {
                JournalTag = (int)(uplink.JournalId & 0xFFFF),
                AcknowledgedSequence = _stored,
                HasClockError = !uplink.ClockIsSet,
                ClockEpoch = uplink.ClockEpoch,
                ClockErrorSeconds = _board.TrueSeconds - uplink.ClockSeconds,
                Piece = _hasProfile || !uplink.ClockIsSet ? null : Piece.Of(_profile, isProfile: true, _piecesHeld),
            };
            for (int bit = 0; _stored + 1 + bit < _heard && bit < CompactDownlink.MaxMissing; bit++)
            {
                downlink.Missing |= _isStored[_stored + 1 + bit] ? 0 : 1L << bit;
            }

            return hasJustAnswered ? null : downlink;
        }

        private void Store(HourRecord record)
        {
            int hour = (int)((record.StartSeconds - Start) / Hour);
            if (
                hour != record.Sequence - 1
                || FixedPoint.Abs(record.Channels[0].Mean - SelfTest.MeanMillimetres(hour)) > 300
                || FixedPoint.Abs(record.Channels[1].Mean - 12_500) > (hour == 0 ? 2 : 1) * FlowToleranceMillilitres
            )
            {
                _test.ReportWrong(record, hour);
                return;
            }

            _isStored[record.Sequence] = true;
            _heard = record.Sequence > _heard ? record.Sequence : _heard;
            while (_isStored[_stored + 1])
            {
                _stored++;
            }
        }
    }
}
