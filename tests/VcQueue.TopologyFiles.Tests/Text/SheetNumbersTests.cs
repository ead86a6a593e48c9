namespace VcQueue.Workloads.Tests;

public class SheetNumbersTests
{
    [Theory]
    [InlineData("12,5", ';', 12.5)]
    [InlineData("0,125", ';', 0.125)]
    [InlineData("1.234,5", ';', 1234.5)]
    [InlineData("1\u00A0234,5", ';', 1234.5)]
    [InlineData("1'234.5", ';', 1234.5)]
    [InlineData("1,234.5", ',', 1234.5)]
    [InlineData("1,234,567", ',', 1234567.0)]
    [InlineData("1.234", ',', 1.234)]
    [InlineData("1,5E+03", ';', 1500.0)]
    [InlineData("−3", ',', -3.0)]
    [InlineData("１．５", ',', 1.5)]
    [InlineData("n/a", ',', null)]
    [InlineData("NaN", ',', null)]
    [InlineData("1,2,3", ';', null)]
    public void Read_ACellWithOneMeaning_GivesIt(string cell, char separator, double? expected) =>
        Assert.Equal(expected, new SheetNumbers("in", separator, null).Read(cell, 1));

    [Theory]
    [InlineData("1,234", ',', "in:7: '1,234' may be 1234 or 1.234.")]
    [InlineData("1.234", ';', "in:7: '1.234' may be 1.234 or 1234.")]
    public void Read_ACellWithTwoMeanings_StopsAndNamesBoth(string cell, char separator, string expected) =>
        Assert.StartsWith(expected, Assert.Throws<InputException>(() => new SheetNumbers("in", separator, null).Read(cell, 7)).Message);

    [Fact]
    public void Read_AfterTheOptionOrAnEarlierCellSettledIt_FollowsThat()
    {
        var shown = new SheetNumbers("in", ';', null);
        shown.Read("2,5", 1);

        Assert.Equal(1234, shown.Read("1.234", 2));
        Assert.Equal(1234, new SheetNumbers("in", ';', DecimalMark.Point).Read("1,234", 1));
        Assert.Equal(1.234, new SheetNumbers("in", ',', DecimalMark.Comma).Read("1,234", 1));
    }
}
