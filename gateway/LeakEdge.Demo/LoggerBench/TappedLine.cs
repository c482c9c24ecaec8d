using System.Text;
using LeakEdge.Logger;

namespace LeakEdge.Demo.LoggerBench;

/// <summary>
/// Takes the lines that start with ! out of a console's input, and shows the prompt again after each.
/// </summary>
internal sealed class TappedLine(ISerialLine line, Func<string, (string Answer, bool Unplugs)> carryOut) : ISerialLine
{
    private const int MaxLength = 80;

    private StringBuilder? _order;
    private byte[] _prompt = [];
    private int _previous = '\n';
    private bool _skipsLineFeed;

    public void Write(byte[] bytes)
    {
        _prompt = bytes;
        line.Write(bytes);
    }

    public int Read(int timeoutMilliseconds)
    {
        for (int key; (key = line.Read(timeoutMilliseconds)) != SerialRead.Silence; )
        {
            bool skip = _skipsLineFeed && key == '\n',
                atLineStart = _previous is '\r' or '\n';
            (_previous, _skipsLineFeed) = (key, false);
            if (skip)
            {
                continue;
            }

            if (key == SerialRead.Closed || (_order is null && !(key == '!' && atLineStart)))
            {
                return key;
            }

            _order ??= new StringBuilder();
            if (key is '\r' or '\n')
            {
                _skipsLineFeed = key == '\r';
                if (Finish(_order.ToString().TrimStart('!')))
                {
                    return SerialRead.Closed;
                }
            }
            else if (key is '\b' or 127 && _order.Length > 0)
            {
                _order.Length--;
                _order = _order.Length > 0 ? _order : null;
                Show("\b \b");
            }
            else if (key is >= ' ' and < 127 && _order.Length < MaxLength)
            {
                _order.Append((char)key);
                line.Write([(byte)key]);
            }
        }

        return SerialRead.Silence;
    }

    private bool Finish(string order)
    {
        _order = null;
        (string answer, bool unplugs) = carryOut(order);
        Show(("\n" + answer).ReplaceLineEndings("\r\n") + (unplugs ? "" : "\r\n" + Encoding.ASCII.GetString(_prompt)));
        return unplugs;
    }

    private void Show(string text) => line.Write(Encoding.ASCII.GetBytes(text));
}
