using System.Text;
using System.Text.Unicode;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace MfAttitude.Ros;

/// <summary>YAML as untyped text with line numbers, within limits. A node is a scalar, a list, a map, or else null.</summary>
internal sealed record YamlNode(
    long Line, string? Text = null, List<YamlNode>? Items = null, List<(YamlNode Key, YamlNode Value)>? Entries = null)
{
    public const int MaxBytes = 1 << 20;
    public const int MaxDepth = 32;
    private const string TextTag = "tag:yaml.org,2002:str";

    /// <summary>In <c>[0,5, 1]</c> the tight comma may be a decimal one. Tight rows of three, as in a matrix, cannot be.</summary>
    public bool MayHoldDecimalCommas { get; private init; }

    /// <summary>Text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else in Latin-1.</summary>
    public static string Decode(byte[] bytes)
    {
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
        };

        // Text pasted from a web page has no-break spaces, and a DOS editor ends a file with Ctrl-Z.
        return encoding.GetString(bytes).Replace("\uFEFF", "").Replace('\u00A0', ' ').TrimEnd('\u001A');
    }

    /// <summary>Each document of the text. An error's message starts with what <paramref name="placeOfLine"/> gives.</summary>
    public static List<YamlNode> Parse(string text, Func<long, string> placeOfLine)
    {
        var reader = new Reader(new Parser(new StringReader(text)), placeOfLine);
        try
        {
            return reader.ReadDocuments();
        }
        catch (YamlException error)
        {
            throw new InputException($"{placeOfLine(error.Start.Line)}: this is not YAML. {UserText.OneLine(error.Message)}", error);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // YamlDotNet lets these escape for some unclosed brackets and bad escapes.
            throw new InputException($"{placeOfLine(reader.Line)}: what follows is not YAML. Look for an open bracket or quote.", error);
        }
    }

    private sealed class Reader(Parser parser, Func<long, string> placeOfLine)
    {
        private readonly Dictionary<AnchorName, YamlNode> _anchors = [];

        public long Line { get; private set; } = 1;

        public List<YamlNode> ReadDocuments()
        {
            List<YamlNode> documents = [];
            parser.Consume<StreamStart>();
            while (parser.TryConsume<DocumentStart>(out _))
            {
                documents.Add(ReadNode(0));
                parser.Consume<DocumentEnd>();
            }

            return documents;
        }

        private YamlNode ReadNode(int depth)
        {
            if (parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
            {
                return _anchors.GetValueOrDefault(alias.Value)
                    ?? throw Error($"the alias {UserText.Quote(alias.Value.Value)} has no anchor before it");
            }

            NodeEvent start = parser.Consume<NodeEvent>();
            Line = start.Start.Line;
            YamlNode node = start switch
            {
                _ when depth > MaxDepth => throw Error($"the nesting is deeper than the limit of {MaxDepth}"),
                Scalar text when text.Tag == TextTag => new(Line, Text: text.Value),
                Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" or "Null" or "NULL" } => new(Line),
                Scalar scalar => new(Line, Text: scalar.Value),
                SequenceStart => ReadList(depth + 1),
                _ => new(Line, Entries: ReadEntries(depth + 1)),
            };
            if (!start.Anchor.IsEmpty)
            {
                _anchors[start.Anchor] = node;
            }

            return node;
        }

        private List<(YamlNode, YamlNode)> ReadEntries(int depth)
        {
            List<(YamlNode, YamlNode)> entries = [];
            while (!parser.TryConsume<MappingEnd>(out _))
            {
                entries.Add((ReadNode(depth), ReadNode(depth)));
            }

            return entries;
        }

        private YamlNode ReadList(int depth)
        {
            long line = Line;
            List<YamlNode> items = [];
            long? tightStart = null; // Where a number would start if only a comma lay between it and a whole number.
            int tightRun = 0;
            int longestRun = 0;
            while (!parser.TryConsume<SequenceEnd>(out _))
            {
                Scalar? number = parser.Current is Scalar { Value: [>= '0' and <= '9' or '-', ..] } scalar ? scalar : null;
                tightRun = number is not null && number.Start.Index == tightStart ? tightRun + 1 : 1;
                longestRun = Math.Max(longestRun, tightRun);
                tightStart = number is null || number.Value.Contains('.') ? null : number.End.Index + 1;
                items.Add(ReadNode(depth));
            }

            bool hasPoints = items.Exists(item => item.Text?.Contains('.') == true);
            return new(line, Items: items) { MayHoldDecimalCommas = longestRun == 2 && items.Count > 2 && !hasPoints };
        }

        private InputException Error(string cause) => new($"{placeOfLine(Line)}: {cause}.");
    }
}
