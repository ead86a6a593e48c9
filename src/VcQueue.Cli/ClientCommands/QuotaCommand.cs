using System.CommandLine;
using VcQueue.Contracts;
using VcQueue.Workloads;
using Command = System.CommandLine.Command;

namespace VcQueue.Cli;

/// <summary><c>vcqueue set-quota</c>.</summary>
internal static class QuotaCommand
{
    public static Command Create()
    {
        var tenant = Setting.Text("tenant", "NAME", "Whose quota it is.").Required();
        var limits = RuleSettings.Amounts(
            "limits", "The most of vms, compute, bandwidth and any resource, such as vms=100,gpu=16. They replace all earlier ones.");
        var none = new Option<bool>("--none") { Description = "Lift the quota." };
        var command = new Command("set-quota", "Limit what a tenant's live clusters hold together. Nobody is evicted.")
        {
            tenant.Option, limits.Option, none, ClientSettings.CommandId,
        };
        return command.Sending(ClientSettings.CommandId, (id, parsed) =>
        {
            var given = new Arguments(parsed);
            return given.Get(limits) is null == parsed.GetValue(none)
                ? new SetQuota(id, given.Get(tenant)!, given.Get(limits) ?? [])
                : throw new InputException("'set-quota' needs either --limits or --none.");
        });
    }
}
