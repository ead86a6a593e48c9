using System.Text.RegularExpressions;

namespace VcQueue.Workloads;

/// <summary>Tells which rows of a cable inventory, such as NetBox's, carry traffic today.</summary>
internal sealed partial class CableFilter(Sheet sheet)
{
    private static readonly string[] OutOfUse =
        ["planned", "decommissioning", "decommissioned", "disconnected", "disabled", "down", "failed", "inactive", "offline", "retired"];

    private readonly int? _status = sheet.Column("status", "state");
    private readonly int? _type = sheet.Column("type", "cabletype");
    private readonly int?[] _portTypes = [sheet.Column("sideatype"), sheet.Column("sidebtype")];
    private readonly int?[] _ports = [sheet.Column("sideaname", "terminationa"), sheet.Column("sidebname", "terminationb")];

    /// <summary>Whether the rows name ports. Such a table also lists cables to things that are no devices, such as circuits.</summary>
    public bool NamesPorts => _ports[0] is not null || _portTypes[0] is not null;

    public bool IsPlanned(SheetRow row) => Words.Key(row[_status]) == "planned";

    /// <summary>Completes "rows with …" for a cable that is not in use, or null.</summary>
    public string? WhyUnused(SheetRow row) =>
        Words.Key(row[_status]) is var status && OutOfUse.Contains(status) ? $"the status '{status}'" : null;

    /// <summary>Completes "rows with …" for a cable that is no part of the network, or null.</summary>
    public string? WhyNoLink(SheetRow row)
    {
        // The kind of a port is sure, where the table has it. Otherwise its name must tell.
        var kinds = _portTypes.Append(_type).Select(column => Words.Key(row[column])).ToList();
        var names = _ports.Where((_, side) => kinds[side].Length == 0).Select(column => row[column]).ToList();
        return kinds.Exists(kind => kind.Contains("power")) || names.Exists(PowerPort().IsMatch) ? "a power cable"
            : kinds.Exists(kind => kind.Contains("console")) || names.Exists(ConsolePort().IsMatch) ? "a console cable"
            : null;
    }

    /// <summary>Whether one end of a row, 0 or 1, is at a patch panel.</summary>
    public bool IsPanel(SheetRow row, int side) => Words.Key(row[_portTypes[side]]) is "dcimfrontport" or "dcimrearport";

    [GeneratedRegex(@"^(psu?|pem|outlet|inlet|power\D*)[ _-]?[0-9]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex PowerPort();

    [GeneratedRegex(@"^(console\D*|con|ttyS)[ _-]?[0-9]*\z", RegexOptions.IgnoreCase)]
    private static partial Regex ConsolePort();
}
