using LeakEdge.Protocol;

namespace LeakEdge.Logger
{
    /// <summary>
    /// When to use the radio. Routine calls fall on UTC multiples of the call interval, so that a district's loggers
    /// report together. Unanswered calls back off from 20 minutes, doubling, to 12 hours or the interval if that is
    /// longer.
    /// </summary>
    internal sealed class CallSchedule
    {
        /// <summary>Calls out of turn in a day, so that a flickering alarm cannot drain the battery.</summary>
        public const int MaxUrgentCalls = 6;

        /// <summary>No call is planned sooner after another.</summary>
        public const int SoonestMinutes = 10;

        private const int FirstRetrySeconds = 1200,
            LongestRetrySeconds = 12 * 3600,
            Day = 86_400;

        private int _urgentDay;
        private int _urgentCalls;

        /// <summary>The call is made at the first wake from this time on.</summary>
        public long DueSeconds { get; private set; }

        /// <summary>0 if the gateway has never answered.</summary>
        public long LastAnsweredSeconds { get; private set; }

        public int Failures { get; private set; }

        public void CallAtOnce(long now)
        {
            int day = (int)(now / Day);
            _urgentCalls = day == _urgentDay ? _urgentCalls : 0;
            _urgentDay = day;
            if (_urgentCalls < MaxUrgentCalls && DueSeconds > now)
            {
                _urgentCalls++;
                DueSeconds = now;
            }
        }

        /// <summary>
        /// Unlike an alarm, this respects the back-off: a radio that browns the board out also stops its clock.
        /// </summary>
        public void AskForTime(long now)
        {
            if (Failures == 0)
            {
                CallAtOnce(now);
            }
        }

        /// <summary>Starts afresh, as when the way to the gateway has changed.</summary>
        public void Reset() => DueSeconds = Failures = 0;

        /// <summary>Counts the call as failed until it is answered, so that a crash within it backs off too.</summary>
        public void Begin(long now, int callMinutes)
        {
            long wait = (long)FirstRetrySeconds << (Failures < 8 ? Failures : 8);
            int longest = callMinutes * 60 > LongestRetrySeconds ? callMinutes * 60 : LongestRetrySeconds;

            // A little early, or the wake that should make the call might just miss it.
            DueSeconds = now + (wait < longest ? wait : longest) - 90;
            Failures++;
        }

        /// <param name="soonerMinutes">The gateway's wish for an earlier call, or 0.</param>
        public void Answered(long now, int callMinutes, int soonerMinutes)
        {
            long minutes =
                soonerMinutes > 0 ? FixedPoint.Clamp(soonerMinutes, SoonestMinutes, callMinutes) : callMinutes;
            long interval = 60 * minutes;
            DueSeconds = (now / interval + 1) * interval;
            LastAnsweredSeconds = now;
            Failures = 0;
        }

        /// <summary>Over LoRaWAN, calls go by the clock and answers come when they will.</summary>
        public void Plan(long dueSeconds) => DueSeconds = dueSeconds;

        public void NoteAnswer(long now)
        {
            LastAnsweredSeconds = now;
            Failures = 0;
        }

        public void Shift(long seconds)
        {
            DueSeconds += DueSeconds == 0 ? 0 : seconds;
            LastAnsweredSeconds += LastAnsweredSeconds == 0 ? 0 : seconds;
        }

        public void Read(ByteReader reader)
        {
            DueSeconds = reader.Unsigned(4);
            LastAnsweredSeconds = reader.Unsigned(4);
            Failures = reader.UInt16();
            _urgentDay = reader.UInt16();
            _urgentCalls = reader.Byte();
        }

        public void Write(ByteWriter writer)
        {
            writer.PutCount(DueSeconds, 4);
            writer.PutCount(LastAnsweredSeconds, 4);
            writer.PutCount(Failures, 2);
            writer.PutCount(_urgentDay, 2);
            writer.Put(_urgentCalls, 1);
        }
    }
}
