namespace MfAttitude.Ros;

/// <summary>
/// An input, file or parameter cannot be used. The message names the cause, and is all that the user sees; the exit status is 1.
/// </summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause)
{
    public static void ThrowUnless(bool holds, string message)
    {
        if (!holds)
        {
            throw new InputException(message);
        }
    }
}

/// <summary>The command line itself is wrong; the exit status is 2.</summary>
internal sealed class UsageException(string message) : Exception(message);
