namespace VcQueue.Dashboard.Tests;

[Collection(nameof(Chromium))]
public sealed class MapTests(Chromium browser)
{
    // For wide and tall rooms: how many nodes lie outside the scene, and how many closer to another than most of a server's width.
    private const string CountMisplaced = """
        async () => {
          const [{ bytes, getWiring }, { Graph }, { Scene }] = await Promise.all(
            ['api', 'graph', 'scene'].map(name => import(`/dashboard/${name}.js`)));
          const wiring = await getWiring();
          const graph = new Graph({ ...wiring, isServer: bytes(wiring.isServer) });
          return [2, 0.7].flatMap(aspect => {
            const { x, y, width, height } = new Scene(graph, aspect);
            const byX = graph.nodes.toSorted((a, b) => x[a] - x[b]);
            const touches = (node, index) => {
              for (let next = index + 1; x[byX[next]] < x[node] + 0.9; next++) {
                if (Math.hypot(x[byX[next]] - x[node], y[byX[next]] - y[node]) < 0.9) return true;
              }
            };
            const isInside = node => x[node] > 0 && x[node] < width && y[node] > 0 && y[node] < height;
            return [byX.filter(node => !isInside(node)).length, byX.filter(touches).length];
          });
        }
        """;

    // Keeps the texts of the latest picture.
    private const string RecordTexts = """
        () => {
          const context = document.getElementById('picture').getContext('2d');
          const { scale, fillText } = context;
          context.scale = (...factors) => { window.texts = []; scale.apply(context, factors); };
          context.fillText = (text, ...place) => { window.texts.push(text); fillText.call(context, text, ...place); };
        }
        """;

    [Theory]
    [InlineData("fat-tree", "432 servers in 12 pods, 3 tiers, 180 switches, 1,296 links")]
    [InlineData("mdcube", "576 servers in 4 containers, 96 switches, 1,158 links")]
    [InlineData("leaf-spine", "240 servers in 6 racks, 2 tiers, 10 switches, 264 links")]
    [InlineData("rails", "48 servers in 3 racks, 2 tiers, 28 switches, 384 links")]
    [InlineData("irregular", "150 servers, 150 switches, 420 links")]
    [InlineData("lone", "1 server, 0 links")]
    public async Task Structure_IsFoundWhateverTheNamesAndOrder_AndNoNodeCoversAnother(string kind, string description)
    {
        var random = new Random(7);
        var topology = kind switch
        {
            "fat-tree" => TopologyGenerators.FatTree(12),
            "mdcube" => TopologyGenerators.MDCube(12, 1, 4),
            "leaf-spine" => TopologyGenerators.LeafSpine(4, 6, 40),
            "rails" => TopologyGenerators.GpuPod(3, 16, 4),
            "irregular" => Irregular(random),
            _ => new Topology([new("alone", 1)], []),
        };
        await using var site = await Site.StartAsync(Disguise(topology, random));
        await using var tab = await browser.OpenAsync(site.Url);

        await Expect(tab["#structure"]).ToHaveTextAsync(description);
        Assert.Equal(new[] { 0, 0, 0, 0 }, await tab.Page.EvaluateAsync<int[]>(CountMisplaced));
    }

    [Fact]
    public async Task Names_AreWrittenForRacksAndServers_ButNotOverADrainedMark()
    {
        await using var site = await Site.StartAsync(TopologyGenerators.GpuPod(units: 2, hostsPerUnit: 4, rails: 2));
        await using var tab = await browser.OpenAsync(site.Url);
        await tab.SeesAsync("#structure", "8 servers in 2 racks");
        await tab.Page.EvaluateAsync(RecordTexts);

        await site.SendAsync(new Drain("c", Node: "u1-n03"));
        await tab.SeesAsync("#legend", "out of use");

        var texts = await tab.Page.EvaluateAsync<string[]>("window.texts");
        Assert.Subset(texts.ToHashSet(), new HashSet<string> { "u1-rail1", "u1-rail2", "u2-rail2", "spine4" });
        Assert.Equal((2, 1), (texts.Count(text => text.EndsWith("02", StringComparison.Ordinal)), texts.Count(text => text[^2..] == "03")));
    }

    [Fact]
    public async Task Colours_FollowLoadAndPrice_AndTheMapFollowsNewHardware()
    {
        await using var site = await Site.StartAsync(algorithm: Algorithm.Covce);
        await using var tab = await browser.OpenAsync(site.Url);
        await tab.SeesAsync("#legend", "idle");
        await tab.WaitForNoHueAsync("loaded");

        await site.SendAsync(new RequestCluster("r", 1, 1, 15, 100));
        var server = ((Accepted)(await site.EventsAsync())[0]).Embedding.Placements[0].Node;
        await tab.WaitForHueAsync("loaded");
        await tab.WaitForNoHueAsync("overloaded");

        await site.SendAsync(new SetCapacity("shrink", 10, Node: server));
        var (x, y) = await tab.WaitForHueAsync("overloaded");
        await tab.SeesAsync("#violation strong", "1.5×");
        await tab.Page.Mouse.ClickAsync(x, y);
        await tab.SeesAsync("#detail h2", server);
        await tab.SeesAsync("#detail", "Compute 15 of 10 (150%)");

        await tab.Page.GetByLabel("Price").CheckAsync();
        await tab.WaitForNoHueAsync("overloaded");
        await tab.WaitForHueAsync("loaded");
        await tab["#resource"].SelectOptionAsync("bandwidth");
        await tab.WaitForNoHueAsync("loaded");

        await site.SendAsync(new SetCapacity("empty", 0, Node: "h9"), new Extend("grow", [new("new", 20)], [new("up", "new", "s0", 20)]));
        await tab.SeesAsync("#structure", "17 servers in 4 pods");
    }

    [Fact]
    public async Task LargeFatTree_ShowsOneOverloadedServer_AndZoomsToAnEmbedding()
    {
        await using var site = await Site.StartAsync(TopologyGenerators.FatTree(48));
        await site.SendAsync(new RequestCluster("r", 1, 1, 20, 100));
        var server = ((Accepted)(await site.EventsAsync())[0]).Embedding.Placements[0].Node;
        await site.SendAsync(new SetCapacity("shrink", 12, Node: server));
        await using var tab = await browser.OpenAsync(site.Url);

        await tab.SeesAsync("#structure", "27,648 servers in 48 pods, 3 tiers");
        var (x, y) = await tab.WaitForHueAsync("overloaded");
        await tab.Page.Mouse.MoveAsync(x + 0.5f, y + 0.5f);
        await tab.SeesAsync("#tooltip", $"{server} serverCompute 20 of 12");

        await tab.ClickEventAsync("accepted");
        await tab.SeesAsync("#legend", "bars for its links");
        await tab.PressAsync("Fit");
        await Expect(tab["#legend"]).Not.ToContainTextAsync("bars for its links");
    }

    // Compute on inner nodes, parallel links, and 20 nodes with no link at all.
    private static Topology Irregular(Random random) => new(
        Enumerable.Range(0, 300).Select(node => new Node($"n{node}", node % 2 * 20)),
        Enumerable.Range(0, 420).Select(link => new Link($"l{link}", $"n{(link % 279) + 1}", $"n{random.Next((link % 279) + 1)}", 20)));

    private static Topology Disguise(Topology topology, Random random)
    {
        var (nodes, links) = (topology.Nodes.ToArray(), topology.Links.ToArray());
        random.Shuffle(nodes);
        random.Shuffle(links);
        var names = nodes.Index().ToDictionary(node => node.Item.Id, node => $"{node.Index}");
        return new Topology(
            nodes.Select(node => node with { Id = names[node.Id] }),
            links.Select(link => link with { Source = names[link.Source], Target = names[link.Target] }));
    }
}
