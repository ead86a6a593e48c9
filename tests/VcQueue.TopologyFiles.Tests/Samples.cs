namespace VcQueue.Workloads.Tests;

/// <summary>One small file in each format. The first four topologies are the same network.</summary>
internal static class Samples
{
    public static IReadOnlyDictionary<string, string> Topologies { get; } = new Dictionary<string, string>
    {
        ["json"] = """
            {"directed": false, "graph": {"name": "lab"},
             "nodes": [{"id": "zürich", "capacity": 32}, {"id": "sw", "capacity": 0}, {"id": 7, "capacity": 16, "pos": [1, NaN]}],
             "edges": [{"source": "zürich", "target": "sw", "capacity": 10},
                       {"source": "zürich", "target": "sw", "capacity": 40, "cost": 2.5},
                       {"source": 7, "target": "sw", "capacity": 10}]}
            """,
        ["graphml"] = """
            <?xml version="1.0" encoding="utf-8"?>
            <graphml xmlns="http://graphml.graphdrawing.org/xmlns">
              <key id="d0" for="node" attr.name="capacity"/>
              <key id="d1" for="edge" attr.name="Capacity"><default>10</default></key>
              <key id="d2" for="edge" attr.name="cost"/>
              <key id="d3" for="node" attr.name="type"/>
              <graph edgedefault="undirected">
                <node id="zürich"><data key="d0">32</data></node>
                <node id="sw"><data key="d3">Switch</data></node>
                <edge source="zürich" target="sw"/>
                <edge source="zürich" target="sw"><data key="d1">40.0</data><data key="d2">2.5</data></edge>
                <edge source="7" target="sw"/>
                <node id="7"><data key="art"><node id="drawn"/></data><data key="d0">16</data></node>
              </graph>
            </graphml>
            """,
        ["gml"] = """
            # saved by an editor
            Creator "editor"
            graph
            [
              node [ id "z&#252;rich" capacity 32 graphics [ id 99 ] ]
              node [ id "sw" capacity 0 label "a ] in a label" ]
              node [ id 7 capacity 16 ]
              edge [ source "zürich" target "sw" capacity 10 ]
              edge [ source "zürich" target "sw" capacity 4.0E1 cost 2.5 ]
              edge [ source 7 target "sw" capacity 10 ]
            ]
            """,
        ["csv"] = """
            source,target,capacity,cost,source_capacity,target_capacity
            zürich,sw,10,,32,0
            zürich,sw,40,2.5,,
            "7",sw,10,,16,0
            """,
        ["slurm"] = """
            # two racks
            SwitchName=top Switches=leaf[1-2]
            switchname=leaf1 NODES=n[08-10],gpu LinkSpeed=100
            SwitchName=leaf2 \
              Nodes="gpu" # on both leaves
            """,
    };
}
