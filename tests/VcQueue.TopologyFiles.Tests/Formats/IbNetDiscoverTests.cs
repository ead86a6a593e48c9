using VcQueue.Core;

namespace VcQueue.Workloads.Tests;

public class IbNetDiscoverTests
{
    private const string Dump = """
        src/query_smp.c:195; umad (DR path slid 0; dlid 0; 0,1,31 Attr 0x11:0) bad status 110; Connection timed out
        #
        # Topology file: generated on Mon Jan  5 09:00:00 2026

        vendid=0x2c9
        switchguid=0xa1(a1)
        Switch	40 "S-00a1"		# "MF0;leaf-a:MQM8700/U1" enhanced port 0 lid 1 lmc 0
        [1]	"H-0001"[1](1) 		# "alpha mlx5_0" lid 11 4xHDR
        [2]	"H-0002"[1](2) 		# "alpha mlx5_1" lid 12 2xHDR
        [3]	"H-0003"[1](3) 		# "MT4123 ConnectX6   Mellanox Technologies" lid 13 4xHDR
        [4]	"H-0004"[1](4) 		# "localhost HCA-1" lid 14 4xHDR
        [5]	"H-0005"[1](5) 		# "beta HCA-1" lid 15 4xFDR10
        [31]	"S-00b1"[1]		# "Quantum Mellanox Technologies" lid 2 4xEDR
        [32]	"S-00b1"[2]		# "Quantum Mellanox Technologies" lid 2 4xNDR
        [41]	"H-00a2"[1](a2) 		# "Mellanox Technologies Aggregation Node" lid 16 4xHDR

        Switch	40 "S-00b1"		# "Quantum Mellanox Technologies" base port 0 lid 2 lmc 0
        [1][ext 1]	"S-00a1"[31]		# "MF0;leaf-a:MQM8700/U1" lid 1 4xEDR
        [2]	"S-00a1"[32]		# "MF0;leaf-a:MQM8700/U1" lid 1 4xFDR

        Ca	1 "H-0001"		# "alpha mlx5_0"
        [1](1) 	"S-00a1"[1]		# lid 11 lmc 0 "MF0;leaf-a:MQM8700/U1" lid 1 4xHDR
        """;

    [Fact]
    public void Read_ADump_MergesAHostsAdaptersAndCountsEachCableOnce()
    {
        var topology = Files.Topology(Dump);

        Assert.Equal([("alpha", 20), ("beta", 20), ("S-00b1", 0), ("leaf-a", 0)], topology.Nodes.Select(node => (node.Id, node.Capacity)));
        Assert.Equal(
            [
                ("S-00b1:1--leaf-a:31", 100), ("S-00b1:2--leaf-a:32", 56),
                ("alpha--leaf-a:1", 200), ("alpha--leaf-a:2", 100), ("beta--leaf-a:5", 40),
            ],
            topology.Links.Select(link => (link.Id, link.Capacity)));
    }

    [Theory]
    [InlineData("Passed over 1 line that ibnetdiscover's format lacks, starting at line 1.")]
    [InlineData("no record of 5 nodes that cables lead to, starting with H-0002 on line 9.")]
    [InlineData("Left out 2 adapters whose description names no host")]
    [InlineData("'localhost HCA-1' (H-0004 on line 11)")]
    [InlineData("Left out 1 aggregation node")]
    [InlineData("for want of a name of their own: 'Quantum Mellanox Technologies' (S-00b1 on line 13)")]
    public void Read_WhatItPassesOverOrCannotName_IsReported(string expected)
    {
        List<string> warnings = [];

        Files.Topology(Dump, warnings: warnings);

        Assert.Contains(warnings, warning => warning.Contains(expected));
    }

    [Fact]
    public void Read_TwoMachinesWithOneName_MakesNoServerOfThem() =>
        Assert.Null(Files.Topology(Dump.Replace("beta HCA-1", "alpha mlx5_0")).FindNode("alpha"));

    [Fact]
    public void Read_TheChipsOfAModularSwitch_AreNamedByTheirSlots() =>
        Assert.NotNull(Files.Topology(Dump.Replace("leaf-a:MQM8700/U1", "core:MCS8500/L07/U1")).FindNode("core/L07"));

    [Fact]
    public void Read_WithAUnit_CountsRatesInIt() =>
        Assert.Equal(1000, Files.Topology(Dump, new TopologyOptions { LinkCapacityUnit = Quantity.Parse("100M") }).Links[0].Capacity);

    [Theory]
    [InlineData("[31]\t\"S-00b1\"[1]", "[31]\t\"S-00", "net:13: A port is written like")]
    [InlineData("Switch\t40 \"S-00b1\"", "Swi \"S-00b1\"", "net:18: A port must follow")]
    public void Read_ADamagedLine_IsRefusedWithItsNumber(string whole, string damaged, string expected) =>
        Assert.Contains(expected, Files.TopologyFault(Dump.Replace(whole, damaged)));

    [Fact]
    public void Read_AHostWithTwoAdapters_CanUseBothUnderEcmp() =>
        Assert.Equal(300, Fabric.Of(Files.Topology(Dump)).Tree.Links.Single(link => link.Source == "alpha").Capacity);
}
