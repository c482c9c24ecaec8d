namespace LeakEdge.Logger
{
    /// <summary>
    /// A counter of seconds that runs through sleep. It is never set: the logger keeps an offset from it.
    /// </summary>
    internal interface IClockChip
    {
        /// <param name="restarted">Whether the count has stopped or begun again since it was last read.</param>
        /// <returns>False if the chip does not answer.</returns>
        bool TryRead(out long seconds, out bool restarted);

        /// <summary>Has the chip reset the processor once, after this long, unless that is cancelled.</summary>
        void ResetProcessorAfter(int seconds);

        void CancelReset();
    }
}
