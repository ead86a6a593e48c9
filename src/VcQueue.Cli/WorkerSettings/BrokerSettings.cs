using System.CommandLine;
using VcQueue.Worker;

namespace VcQueue.Cli;

/// <summary>The options that say where a substrate's queue is.</summary>
/// <param name="without">What the command does with no broker.</param>
internal sealed class BrokerSettings(string without)
{
    private static readonly Setting<string> Authorities = Setting.Text(
        "broker-ca-file", "FILE", "The PEM certificates to trust for amqps://. [default: the system's]");

    private static readonly Setting<string> Certificate = Setting.Text(
        "broker-cert-file", "FILE", "A PEM client certificate for amqps://. If the URL has no password, the certificate signs in.");

    private static readonly Setting<string> Key = Setting.Text(
        "broker-key-file", "FILE", "The PEM key of that certificate. [default: in the certificate's file]");

    private static readonly Setting<string> Substrate = Setting.Text(
        "substrate",
        "NAME",
        $"The substrate's name, in its queue, its events and its metrics. [default: {WorkerOptions.DefaultSubstrate}]");

    private readonly SecretSetting _url = new(
        "broker",
        "broker-url-file",
        "URL",
        $"RabbitMQ, as amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://; a cluster as HOST,HOST. {without}");

    public static string SubstrateOf(Arguments arguments) => arguments.Get(Substrate) ?? WorkerOptions.DefaultSubstrate;

    public void AddTo(Command command)
    {
        _url.AddTo(command);
        command.Add(Authorities.Option);
        command.Add(Certificate.Option);
        command.Add(Key.Option);
        command.Add(Substrate.Option);
    }

    public BrokerAddress? Read(Arguments arguments) =>
        _url.Read(arguments) is { } url
            ? new BrokerAddress(url, arguments.Get(Authorities), arguments.Get(Certificate), arguments.Get(Key))
            : null;
}
