using Npgsql;

namespace VcQueue.Journal.Tests;

public sealed class StoreAddressTests
{
    [Theory]
    [InlineData("postgres://u:p%40ss%2F%3B@db.test:6432/my%20db", "p@ss/;", "postgres://db.test:6432/my db")]
    [InlineData("POSTGRESQL://u:p@s:s#@[::1]:5432/d\n", "p@s:s#", "postgres://[::1]:5432/d")]
    [InlineData("postgres://a.test,b.test:1/d?user=u&password=x@y", "x@y", "postgres://a.test,b.test:1/d")]
    [InlineData("postgres://u@/d?host=%2Fsockets", null, "postgres:///sockets/d")]
    public void Url_InAnyUsualForm_IsReadAndShownWithoutItsSecret(string url, string? password, string shown)
    {
        var settings = PostgresUrl.Parse(url);

        Assert.Equal(("u", password), (settings.Username, settings.Password));
        Assert.Equal(shown, SubstrateJournal.Describe(url));
    }

    [Fact]
    public void Url_WithParametersOfPsql_SetsThem()
    {
        var settings = PostgresUrl.Parse("postgres://db.test/d?sslmode=verify-full&sslrootcert=/ca.pem&connect_timeout=9&port=7");

        Assert.Equal((SslMode.VerifyFull, "/ca.pem", 9, 7), (settings.SslMode, settings.RootCertificate, settings.Timeout, settings.Port));
    }

    [Theory]
    [InlineData("postgres://u:hunter2/x@db.test/d")]
    [InlineData("postgres://u:12?hunter2@db.test/d")]
    [InlineData("postgres://u:hunter2")]
    [InlineData("postgres://u:hunter2@/d")]
    [InlineData("postgres://u:hunter2@db.test:99999/d")]
    [InlineData("postgres://db.test/d?hunter2=1")]
    [InlineData("postgres://db.test/d?sslmode=hunter2")]
    [InlineData("postgres://db.test/d?connect_timeout=hunter2")]
    [InlineData("postgres:/u:hunter2@db.test/d")]
    [InlineData("postgre://u:hunter2@db.test/d")]
    [InlineData("Host=db.test;Password=hunter2")]
    [InlineData(" ")]
    public void Address_ThatIsMistyped_IsRefusedAndNotRepeated(string address) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<JournalAccessException>(() => SubstrateJournal.Describe(address)).ToString());
}
