using Microsoft.Data.Sqlite;

namespace LeakEdge.Service.Storage;

/// <summary>
/// The statements of one transaction. Each is the number of its text (a new number is followed by the text),
/// the count of its arguments, and each argument after a byte for its type.
/// </summary>
internal sealed class RedoEntry : IDisposable
{
    private readonly Dictionary<string, int> _numbers = [];
    private readonly MemoryStream _bytes = new();
    private readonly BinaryWriter _writer;

    public RedoEntry() => _writer = new BinaryWriter(_bytes);

    private enum ArgumentType : byte
    {
        Null,
        Integer,
        Real,
        Text,
        Bytes,
    }

    public ReadOnlyMemory<byte> Bytes => _bytes.GetBuffer().AsMemory(0, (int)_bytes.Length);

    public static void Apply(byte[] bytes, Sql sql)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        List<string> statements = [];
        while (reader.BaseStream.Position < bytes.Length)
        {
            int number = reader.Read7BitEncodedInt();
            if (number == statements.Count)
            {
                statements.Add(reader.ReadString());
            }

            var arguments = new object?[reader.ReadByte()];
            for (int index = 0; index < arguments.Length; index++)
            {
                arguments[index] = (ArgumentType)reader.ReadByte() switch
                {
                    ArgumentType.Integer => reader.Read7BitEncodedInt64(),
                    ArgumentType.Real => reader.ReadDouble(),
                    ArgumentType.Text => reader.ReadString(),
                    ArgumentType.Bytes => reader.ReadBytes(reader.Read7BitEncodedInt()),
                    _ => null,
                };
            }

            sql.Control(statements[number], arguments);
        }
    }

    public void Add(string statement, SqliteParameterCollection arguments)
    {
        bool isNew = _numbers.TryAdd(statement, _numbers.Count);
        _writer.Write7BitEncodedInt(_numbers[statement]);
        if (isNew)
        {
            _writer.Write(statement);
        }

        _writer.Write((byte)arguments.Count);
        for (int index = 0; index < arguments.Count; index++)
        {
            Write(arguments[index].Value);
        }
    }

    public void Dispose() => _writer.Dispose();

    private void Write(object? argument)
    {
        switch (argument)
        {
            case long integer:
                _writer.Write((byte)ArgumentType.Integer);
                _writer.Write7BitEncodedInt64(integer);
                break;
            case double real:
                _writer.Write((byte)ArgumentType.Real);
                _writer.Write(real);
                break;
            case string text:
                _writer.Write((byte)ArgumentType.Text);
                _writer.Write(text);
                break;
            case byte[] bytes:
                _writer.Write((byte)ArgumentType.Bytes);
                _writer.Write7BitEncodedInt(bytes.Length);
                _writer.Write(bytes);
                break;
            default:
                _writer.Write((byte)ArgumentType.Null);
                break;
        }
    }
}
