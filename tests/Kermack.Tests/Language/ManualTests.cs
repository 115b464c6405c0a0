namespace Kermack.Tests.Language;

public class ManualTests
{
    [Theory, InlineData("docs/language.md"), InlineData("docs/groups.md")]
    public void The_models_in_the_reference_run_without_a_warning(string page)
    {
        Model[] models = [.. Markdown.Blocks(Checkout.Read(page), "epi").Select(Model.Parse)];
        Assert.NotEmpty(models);
        Assert.All(models.SelectMany(model => model.Scenarios.Select(model.WithScenario).Append(model)), model =>
            Assert.Empty(model.Warnings.Concat(model.Run().Warnings))
        );
    }

    [Fact]
    public void The_built_in_examples_have_no_warning() =>
        Assert.All(Model.Examples, name => Assert.Empty(Model.Example(name).Source.AllWarnings));
}
