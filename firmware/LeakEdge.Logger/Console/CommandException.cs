using System;

namespace LeakEdge.Logger
{
    /// <summary>A command that cannot be carried out. The console prints the message and goes on.</summary>
    internal sealed class CommandException : Exception
    {
        public CommandException(string message)
            : base(message) { }
    }
}
