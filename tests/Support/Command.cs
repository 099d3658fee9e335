using System.Diagnostics;

namespace MfAttitude.Tests;

/// <summary>A finished process.</summary>
internal sealed record Command(int Status, string Output, string Log)
{
    public static string[] Product => ["dotnet", Path.Combine(AppContext.BaseDirectory, "mf-attitude.dll")];

    public static Command Mf(params string[] args) => Run([.. Product, .. args]);

    /// <summary>The output of a script in one of the npm packages under tests/, which must succeed.</summary>
    public static string Script(string package, params string[] args)
    {
        string folder = Path.Combine(Folders.Checkout, "tests", package);
        Assert.True(Directory.Exists(Path.Combine(folder, "node_modules")), $"Run `npm ci` in {folder}, as `make test` does.");
        Command script = Run(["node", Path.Combine(folder, "check.mjs"), .. args]);
        Assert.True(script.Status == 0, script.Log);
        return script.Output;
    }

    public static Command Run(string[] words)
    {
        using Process process =
            Process.Start(new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true, RedirectStandardError = true });
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> log = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"{string.Join(' ', words)} did not end.");
        }

        return new(process.ExitCode, output.Result, log.Result);
    }
}
