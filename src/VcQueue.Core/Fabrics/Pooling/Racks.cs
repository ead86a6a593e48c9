namespace VcQueue.Core.Fabrics;

/// <summary>
/// The first tier: which switches serve the same servers, and which servers are oddities that must not shape the pools.
/// </summary>
internal sealed class Racks
{
    // Pairs of a server's switches are counted, so their number needs a bound. Real servers have 16 at most.
    private const int MostSwitchesOfAServer = 128;

    private readonly Cabling _cabling;

    /// <param name="setAsideStrays">Whether the servers of a switch that has unusually few are oddities, as a host on a core is.</param>
    public Racks(Cabling cabling, bool setAsideStrays)
    {
        _cabling = cabling;
        Oddities = new string?[cabling.NodeCount];
        Groups = new DisjointSets(cabling.NodeCount);
        foreach (var server in cabling.Servers)
        {
            Oddities[server] = MiswiringOf(server);
        }

        if (setAsideStrays)
        {
            SetAsideStrays();
        }

        JoinSwitchesThatShareServers();
        SetAsideBridges();
        ServersAt = CountServers();
    }

    /// <summary>By node: why the server is set aside, or null.</summary>
    public string?[] Oddities { get; }

    /// <summary>The switches that belong in one pool.</summary>
    public DisjointSets Groups { get; }

    /// <summary>By node: how many regular servers are cabled to the switch.</summary>
    public int[] ServersAt { get; }

    private IEnumerable<int> Regular => _cabling.Servers.Where(server => Oddities[server] is null && SwitchesAt(server).Count > 0);

    private List<int> SwitchesAt(int server) => _cabling.SwitchesAt[server];

    // A cable between two servers takes all the traffic between them. Setting one aside is enough, at best one with no switch.
    private string? MiswiringOf(int server)
    {
        foreach (var link in _cabling.LinksAt(server))
        {
            var other = _cabling.FarEnd(link, server);
            if (_cabling.IsServer[other] && (SwitchesAt(server).Count == 0 || (SwitchesAt(other).Count > 0 && other < server)))
            {
                return $"is cabled straight to the server {_cabling.Quoted(other)}";
            }
        }

        return SwitchesAt(server).Count > MostSwitchesOfAServer ? $"is cabled to more than {MostSwitchesOfAServer} switches" : null;
    }

    private void SetAsideStrays()
    {
        var serversAt = CountServers();
        var company = Regular.Select(server => (Server: server, Size: SwitchesAt(server).Max(at => serversAt[at]))).ToList();
        var usual = company.Select(server => server.Size).Order().ElementAtOrDefault(company.Count / 2);
        foreach (var (server, _) in company.Where(server => 2 * server.Size <= usual))
        {
            Oddities[server] = $"is cabled to {_cabling.Quoted(SwitchesAt(server)[0])}, apart from the racks";
        }
    }

    // Pooling two switches closes the servers that have only one of them, and parting them closes those that have both.
    private void JoinSwitchesThatShareServers()
    {
        var serversAt = CountServers();
        var shared = new Dictionary<(int, int), int>();
        foreach (var switches in Regular.Select(SwitchesAt))
        {
            for (var high = 1; high < switches.Count; high++)
            {
                for (var low = 0; low < high; low++)
                {
                    var pair = (switches[low], switches[high]);
                    shared[pair] = shared.GetValueOrDefault(pair) + 1;
                }
            }
        }

        foreach (var ((one, other), both) in shared)
        {
            if (both >= serversAt[one] - both + (serversAt[other] - both))
            {
                Groups.Join(one, other);
            }
        }
    }

    private void SetAsideBridges()
    {
        foreach (var server in Regular)
        {
            var switches = SwitchesAt(server);
            if (switches.FindIndex(at => Groups.Find(at) != Groups.Find(switches[0])) is > 0 and var apart)
            {
                Oddities[server] = $"is cabled to both {_cabling.Quoted(switches[0])} and {_cabling.Quoted(switches[apart])}, "
                    + "which otherwise serve different servers";
            }
        }
    }

    private int[] CountServers()
    {
        var serversAt = new int[_cabling.NodeCount];
        foreach (var at in Regular.SelectMany(SwitchesAt))
        {
            serversAt[at]++;
        }

        return serversAt;
    }
}
