using System;
using System.Collections.Generic;
using System.IO;
using System.Text;

namespace LeakEdge.Protocol;

/// <summary>One logger's dump, found in a terminal's capture file.</summary>
/// <param name="Line">Where it opens, counting from 1.</param>
/// <param name="Uploads">The frames whose own CRC holds. They are good to store even when there are problems.</param>
/// <param name="Problems">Empty when the dump is whole.</param>
internal sealed record WalkByDump(
    string LoggerId,
    int Line,
    IReadOnlyList<Upload> Uploads,
    IReadOnlyList<(int Line, string Cause)> Problems
)
{
    public static bool LooksLikeDump(string text) => text.Contains(DumpWriter.Opening + " ", StringComparison.Ordinal);

    /// <summary>Finds every dump among the prompts and other output of a capture; there may be none.</summary>
    /// <remarks>
    /// A dump of a newer version, or with a damaged opening line, has an empty id, no uploads and a problem.
    /// </remarks>
    public static IReadOnlyList<WalkByDump> Parse(string text)
    {
        List<WalkByDump> dumps = [];
        Builder? open = null;
        using var reader = new StringReader(text.Replace("\0", ""));
        int number = 0;
        while (reader.ReadLine() is { } untrimmed)
        {
            number++;
            string line = untrimmed.Trim();
            int opening = line.IndexOf(DumpWriter.Opening + " ", StringComparison.Ordinal);
            if (opening >= 0)
            {
                Close(null);
                string[] words = line[opening..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
                if (CheckOpening(words) is { } problem)
                {
                    dumps.Add(new WalkByDump("", number, [], [(number, problem)]));
                }
                else
                {
                    open = new Builder(words[2], number);
                }
            }
            else if (line.StartsWith(DumpWriter.Closing, StringComparison.Ordinal))
            {
                Close(line);
            }
            else
            {
                open?.Add(line, number);
            }
        }

        Close(null);
        return dumps;

        void Close(string? closingLine)
        {
            if (open is not null)
            {
                dumps.Add(open.Finish(closingLine, number));
                open = null;
            }
        }
    }

    private static string? CheckOpening(string[] words)
    {
        if (words.Length > 1 && int.TryParse(words[1], out int version) && version > DumpWriter.Version)
        {
            return $"the dump is version {version}; this release reads version {DumpWriter.Version}";
        }

        return words is [_, "1", var id, var crc] && Topics.IsLoggerId(id) && crc == Ascii.Hex(Crc.OfText(id), 8)
            ? null
            : "the dump's opening line is damaged, so its logger is unknown";
    }

    private sealed class Builder(string loggerId, int openingLine)
    {
        private readonly List<Upload> _uploads = [];
        private readonly List<(int Line, string Cause)> _problems = [];
        private readonly StringBuilder _frame = new();
        private int _frameLine;
        private uint _crc = Crc.OfText(loggerId);

        public void Add(string line, int number)
        {
            if (line.StartsWith(':'))
            {
                EndFrame();
                _frameLine = number;
                _frame.Append(line.AsSpan(1));
            }
            else if (line.StartsWith('+') && _frame.Length is > 0 and < 2 * Frame.MaxBytes)
            {
                _frame.Append(line.AsSpan(1));
            }
        }

        public WalkByDump Finish(string? closingLine, int number)
        {
            EndFrame();
            if (closingLine is null)
            {
                _problems.Add((number, "the dump was cut off before its closing line"));
            }
            else if (
                _problems.Count == 0
                && closingLine != $"{DumpWriter.Closing} {_uploads.Count} {Ascii.Hex(_crc, 8)}"
            )
            {
                _problems.Add((number, "the dump's checksum is wrong: lines are missing or changed"));
            }

            return new WalkByDump(loggerId, openingLine, _uploads, _problems);
        }

        private void EndFrame()
        {
            if (_frame.Length == 0)
            {
                return;
            }

            try
            {
                byte[] bytes = Convert.FromBase64String(_frame.ToString());
                Upload upload = Upload.Decode(bytes);

                // With a closing and an opening line both lost, the next logger's frames would pass for this one's.
                if (_uploads.Count > 0 && upload.JournalId != _uploads[0].JournalId)
                {
                    throw new ProtocolException("the frame is from another logger's journal");
                }

                _uploads.Add(upload);
                _crc = Crc.Compute32(bytes, 0, bytes.Length, _crc);
            }
            catch (Exception problem) when (problem is FormatException or ProtocolException)
            {
                _problems.Add(
                    (_frameLine, problem is FormatException ? "the frame's text is damaged" : problem.Message)
                );
            }

            _frame.Clear();
        }
    }
}
