using System.Text.RegularExpressions;
using MfAttitude.Ros;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace MfAttitude.Bags;

/// <summary>Finds the files that make up a bag.</summary>
internal static partial class BagFolder
{
    public const string MetadataName = "metadata.yaml";

    /// <summary>The files of the bag at a path, which is a file, a folder or a folder's metadata, in the order of recording.</summary>
    /// <remarks>A folder that has tables and no bag stands for itself.</remarks>
    public static List<string> FilesOf(string path, Action<string> warn)
    {
        if (File.Exists(path))
        {
            return Path.GetFileName(path) == MetadataName ? FilesOf(Path.GetDirectoryName(Path.GetFullPath(path))!, warn) : [path];
        }

        if (!Directory.Exists(path))
        {
            throw new InputException(path.Length > 0 ? $"{path} does not exist." : "The bag's path is empty.");
        }

        List<string> listed = ListedFiles(path, warn);
        if (listed.Count > 0)
        {
            return listed;
        }

        return Recordings(path) switch
        {
            [] when TableFolder.FilesIn(path).Count > 0 => [path],
            [] => throw new InputException($"{path} holds no bag: it has no .mcap, .db3, .bag, .ulg or ArduPilot .bin file, and no table."),
            [List<string> files] => files,
            var several => throw new InputException(
                $"{path} holds {several.Count} separate recordings. Name one, such as {several[0][0]}."),
        };
    }

    /// <summary>The bags at a path, which is one bag or a folder of them.</summary>
    /// <remarks>Tables count only where there is no bag, as beside bags they are more often results.</remarks>
    public static List<string> BagsIn(BagSource source)
    {
        string path = source.Path;
        if (!Directory.Exists(path) || File.Exists(Path.Combine(path, MetadataName)))
        {
            return [path];
        }

        IEnumerable<string> folders = Directory.GetDirectories(path).Where(folder => Recordings(folder).Count > 0);
        List<string> bags = [.. Recordings(path).SelectMany(files => files).Concat(folders).Order(StringComparer.Ordinal)];
        bags = bags.Count > 0 ? bags : TableFolder.RecordingsIn(path, source.Columns);
        return bags.Count > 0 ? bags : [path];
    }

    /// <summary>A folder's bag files, grouped as a recorder numbers them: <c>name_0</c>, <c>name_1</c>, and so on.</summary>
    private static List<List<string>> Recordings(string folder) =>
    [
        .. Directory.GetFiles(folder)
            .Where(file => !(file.EndsWith(".zstd", StringComparison.Ordinal) && File.Exists(Path.ChangeExtension(file, null))))
            .Select(file => (Path: file, Name: BagFileName().Match(Path.GetFileName(file))))
            .Where(file => file.Name.Success && (file.Name.Groups["format"].Value is not ("bin" or "BIN") || IsDataFlash(file.Path)))
            .OrderBy(file => file.Name.Groups["number"].Length)
            .ThenBy(file => file.Path, StringComparer.Ordinal)
            .GroupBy(file => file.Name.Groups["stem"].Value + file.Name.Groups["format"].Value, file => file.Path)
            .Select(files => files.ToList()),
    ];

    /// <summary>Many other things are called .bin.</summary>
    private static bool IsDataFlash(string path)
    {
        using FileStream file = BagFile.OpenRead(path);
        return DataFlashFile.IsLog(BagFile.StartOf(file));
    }

    /// <summary>The metadata is only asked which files belong. All else in it is often wrong, and the files know better.</summary>
    private static List<string> ListedFiles(string folder, Action<string> warn)
    {
        string metadata = Path.Combine(folder, MetadataName);
        List<string> files = [];
        List<string> missing = [];
        try
        {
            List<string> listed = File.Exists(metadata) ? ReadFileList(metadata) : [];
            foreach (string name in listed.Select(Path.GetFileName).OfType<string>().Distinct())
            {
                // Only the bare name counts: version 4 puts the folder's name, as it then was, before it.
                string file = Path.Combine(folder, name);
                string? found = new[] { file, $"{file}.zstd" }.FirstOrDefault(File.Exists);
                (found is null ? missing : files).Add(found ?? name);
            }
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException)
        {
            warn($"{metadata} is damaged, so the folder's files are read without it: {error.Message.TrimEnd('.')}.");
        }

        if (missing.Count > 0)
        {
            string others = missing.Count > 1 ? $", like {missing.Count - 1} more of its files" : "";
            warn($"{metadata} lists {missing[0]}, which is missing{others}.");
        }

        return files;
    }

    private static List<string> ReadFileList(string metadata)
    {
        using StreamReader text = File.OpenText(metadata);
        BagLimits.Check((ulong)text.BaseStream.Length, BagLimits.MetadataBytes, metadata);
        var parser = new Parser(text);
        List<string> names = [];
        int depth = 0;
        while (parser.MoveNext())
        {
            if ((depth += parser.Current!.NestingIncrease) > BagLimits.MetadataDepth)
            {
                throw new InputException($"{metadata} is nested more than {BagLimits.MetadataDepth} deep, which is the limit.");
            }

            if (parser.Current is Scalar { Value: "relative_file_paths" } && parser.MoveNext() && parser.TryConsume<SequenceStart>(out _))
            {
                while (parser.TryConsume<Scalar>(out Scalar? name))
                {
                    names.Add(name.Value);
                }

                break;
            }
        }

        return names;
    }

    /// <summary>From Lyrical on, the number comes first, and each name ends in a time. A flight log is never split.</summary>
    [GeneratedRegex(@"^((?<number>[0-9]+)_(?<stem>.*)_[0-9]{4}(_[0-9]{2}){2}-[0-9]{2}(_[0-9]{2}){2}|(?<stem>[^.].*?)(_(?<number>[0-9]+))?)"
        + @"\.(?<format>mcap|db3|bag)(\.zstd|\.active)?$|^(?<stem>[^.].*)\.(?<format>ulg|bin|BIN)$")]
    private static partial Regex BagFileName();
}
