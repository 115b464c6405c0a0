using Kermack.Plots.Drawing;

namespace Kermack.Tests.Plots;

public class LineOverlapTests
{
    [Fact]
    public void A_line_has_a_gap_where_it_runs_along_another() =>
        Assert.Equal(
            [double.NaN, double.NaN, 0, 1, 2],
            LineOverlap.Without(new Line([0, 1, 2, 3, 4], [0, 0, 0, 1, 2]), [new Line([4, 0], [0, 0])], 1e-3).Y
        );

    [Fact]
    public void A_line_that_only_crosses_another_is_whole() =>
        Assert.Equal([-1, 0, 1], LineOverlap.Without(new Line([0, 1, 2], [-1, 0, 1]), [new Line([0, 2], [0, 0])], 1e-3).Y);
}
