using System.Runtime.CompilerServices;

namespace Kermack.Language;

/// <summary>Lets a long chain of definitions outgrow the caller's stack, by going on in a fresh thread.</summary>
internal static class DeepRecursion
{
    public static T Call<T>(Func<T> function) =>
        RuntimeHelpers.TryEnsureSufficientExecutionStack()
            ? function()
            : Task
                .Factory.StartNew(function, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                .GetAwaiter()
                .GetResult();
}
