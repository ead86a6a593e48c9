using VcQueue.Contracts;
using VcQueue.Core;

namespace VcQueue.Cli;

/// <summary>
/// What the demo's GPU pod is asked: four tenants with quotas, jobs from a quarter of a GPU to a quarter of the pod, a service that was
/// there before and is resized, and now and then a failure that is mended. Half as much again is asked for as fits.
/// </summary>
/// <param name="rate">Requests a second. Stays are scaled to it, so that the pod is as full at any rate.</param>
internal sealed class GpuPodStory(Topology pod, double rate, long seed)
{
    private const string Service = "serving/chat";
    private const int Gpu = 1000;
    private const double OfferedLoad = 1.5;
    private const int FailureEvery = 100;
    private const int ResizeEvery = 45;

    private readonly Random _random = new(unchecked((int)seed));
    private readonly Node[] _servers = [.. pod.Nodes.Where((_, node) => pod.IsServer(node))];

    private int Rails => _servers[0].Devices!["gpu"];

    private long AllGpu => (long)_servers.Length * Rails * Gpu;

    private int Units => _servers.DistinctBy(server => server.Labels!["unit"]).Count();

    /// <summary>One request at a time, with whatever else happens then. The first step fills the pod, to open in steady use.</summary>
    public IEnumerable<IEnumerable<Command>> Steps()
    {
        var stay = MeanStay();
        yield return [.. Opening(), .. Enumerable.Range(0, (int)(stay * rate)).Select(index => Priced(Draw($"0{index}"), stay))];
        var (node, link) = ((string?)null, (string?)null);
        for (var step = 1L; ; step++)
        {
            (node, link) = step % FailureEvery == 20 ? Victim(step / FailureEvery) : (node, link);
            Command[] besides = (step % FailureEvery, step % ResizeEvery) switch
            {
                (20, _) => [new Fail($"fail-{step}", node, link)],
                (90, _) => [new Undrain($"mend-{step}", node, link)],
                (_, 0) => [new ResizeCluster($"scale-{step}", Service, Vms: _random.Next(2, 13))],
                _ => [],
            };
            yield return [Priced(Draw($"{step}"), stay), .. besides];
        }
    }

    private IEnumerable<Command> Opening()
    {
        foreach (var (tenant, share) in new[] { ("research", 0.75), ("vision", 0.25), ("serving", 0.125), ("notebooks", 0.03125) })
        {
            yield return new SetQuota($"quota-{tenant}", tenant, new Dictionary<string, long> { ["gpu"] = (long)(share * AllGpu) });
        }

        var replica = Job("serving", "chat", vms: 1, Gpu, bandwidthShare: 0.25);
        VmGroup[] running = [.. _servers.Take(4).Select(server => new VmGroup(server.Id, 1))];
        yield return new AdoptCluster(Service, running, replica.Bandwidth, replica.Compute, Benefit: 0)
        {
            Tenant = replica.Tenant,
            Resources = replica.Resources,
            NoBenefit = true,
        };
    }

    // A server, a spine and a server's cable in turn. The spines are the last nodes, and the first unit's servers have the first links.
    private (string? Node, string? Link) Victim(long turn) => (turn % 3) switch
    {
        0 => (_servers[_random.Next(_servers.Length)].Id, null),
        1 => (pod.Nodes[^1].Id, null),
        _ => (null, pod.Links[_random.Next(_servers.Length / Units * Rails)].Id),
    };

    // By Little's law, the load is the arrival rate times a job's mean size times its mean stay.
    private double MeanStay() =>
        OfferedLoad * AllGpu / rate / Enumerable.Range(0, 2000).Select(_ => Draw("")).Average(job => job.Vms * job.Resources!["gpu"]);

    private RequestCluster Draw(string number)
    {
        var (unit, whole) = (_servers.Length / Units, Rails * Gpu);
        return _random.Next(100) switch
        {
            < 2 => Job("research", $"pretrain-{number}", Between(unit, _servers.Length / 4), whole, bandwidthShare: 1),
            < 14 => Job("research", $"train-{number}", Between(2, unit / 2), whole, bandwidthShare: 1) with { Within = "unit" },
            < 36 => Job("vision", $"tune-{number}", Between(1, 5), Math.Max(1, Rails / 2) * Gpu, bandwidthShare: 0.5),
            < 62 => Job("serving", $"model-{number}", Between(2, 6), Gpu, bandwidthShare: 0.25) with { Spread = new SpreadRule("rack", 2) },
            _ => Job("notebooks", $"session-{number}", vms: 1, Gpu / (1 << _random.Next(3)), bandwidthShare: 0),
        };

        int Between(int least, int most) => _random.Next(least, Math.Max(least, most) + 1);
    }

    // A VM's compute, memory and bandwidth are in proportion to its share of a server's GPUs.
    private RequestCluster Job(string tenant, string name, int vms, long gpu, double bandwidthShare)
    {
        var share = (double)gpu / (Rails * Gpu);
        var bandwidth = (long)(bandwidthShare * share * Rails * pod.Links[0].Capacity);
        return new RequestCluster($"{tenant}/{name}", vms, bandwidth, (long)(0.75 * share * _servers[0].Capacity), Benefit: 0)
        {
            Tenant = tenant,
            Resources = new Dictionary<string, long> { ["gpu"] = gpu, ["memory"] = (long)(0.5 * share * _servers[0].Resources!["memory"]) },
        };
    }

    // Tenants pay by the GPU and the second, some five times as much as others.
    private RequestCluster Priced(RequestCluster job, double meanStay)
    {
        var stays = -Math.Log(1 - _random.NextDouble());
        var gpus = (double)job.Vms * job.Resources!["gpu"] / Gpu;
        var benefit = Math.Ceiling(gpus * stays * _random.Next(10, 51));
        return job with { DurationSeconds = Math.Max(meanStay * stays, 0.001), Benefit = benefit };
    }
}
