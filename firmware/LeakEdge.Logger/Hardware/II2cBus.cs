namespace LeakEdge.Logger
{
    internal interface II2cBus
    {
        /// <summary>
        /// Writes, if there is anything to write, and after a repeated start fills <paramref name="read"/> if it is not
        /// null. False unless every byte went through.
        /// </summary>
        bool Transfer(int address, byte[] write, byte[]? read);
    }
}
