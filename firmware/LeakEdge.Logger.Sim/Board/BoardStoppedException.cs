using System;

namespace LeakEdge.Logger.Sim
{
    /// <summary>
    /// The power failed or the deadline passed. The firmware may catch this, but every part throws it again until the
    /// next wake, so nothing that the firmware does afterwards has any effect.
    /// </summary>
    internal sealed class BoardStoppedException : Exception
    {
        public BoardStoppedException()
            : base("the simulated board has stopped") { }
    }
}
