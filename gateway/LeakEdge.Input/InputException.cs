namespace LeakEdge.Input;

/// <summary>Something that the user gave is wrong. The command line prints the message and exits with 2.</summary>
internal sealed class InputException : Exception
{
    public InputException(string cause)
        : base(cause)
    {
        Cause = cause;
    }

    public InputException(string file, string cause)
        : base($"{file}: {cause}")
    {
        File = file;
        Cause = cause;
    }

    public InputException(string file, int line, string cause)
        : base($"{file}, line {line}: {cause}")
    {
        File = file;
        Line = line;
        Cause = cause;
    }

    public string? File { get; }

    public int? Line { get; }

    public string Cause { get; }
}
