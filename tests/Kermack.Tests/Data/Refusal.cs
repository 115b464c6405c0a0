using Kermack.Diagnostics;

namespace Kermack.Tests.Data;

internal static class Refusal
{
    /// <summary>Asserts that the action is refused with this code, and returns the reason.</summary>
    public static Diagnostic Of(ErrorCode code, Func<object> action)
    {
        Diagnostic error = Assert.Single(Assert.Throws<InputException>(action).Diagnostics);
        Assert.True(error.Kind == code, error.ToString());
        Assert.NotEmpty(error.Suggestion);
        return error;
    }
}
