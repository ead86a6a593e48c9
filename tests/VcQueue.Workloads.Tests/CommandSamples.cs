namespace VcQueue.Workloads.Tests;

/// <summary>One small file of commands in each format.</summary>
internal static class CommandSamples
{
    public static IReadOnlyDictionary<string, string> All { get; } = new Dictionary<string, string>
    {
        ["lines"] = """
            {"requestId":"zürich","vms":4,"bandwidth":6,"compute":8,"benefit":1250.5,"durationSeconds":30,"at":1}

            {"type":"release","requestId":"zürich"}
            {"type":"set-capacity","commandId":"c]\"1","node":"h0","capacity":0}
            """,
        ["array"] = """
            // exported
            [{"requestId":"zürich","vms":4,"bandwidth":6,"compute":8,"benefit":1250.5,"durationSeconds":30,"at":1},
             {"type":"release","requestId":"zürich"}, {"type":"set-capacity","commandId":"c]\"1","node":"h0","capacity":0},
            ]
            """,
        ["indented"] = """
            {
              "requestId": "zürich", "vms": 4, "bandwidth": 6, "compute": 8, "benefit": 1250.5, "durationSeconds": 30, "at": 1
            }
            {
              "type": "release", "requestId": "zürich"
            }
            {"type":"set-capacity","commandId":"c]\"1","node":"h0","capacity":0}
            """,
        ["csv"] = """
            type,requestId,vms,bandwidth,compute,benefit,durationSeconds,at,commandId,node,capacity
            ,zürich,4,6,8,1250.5,30,1
            Release,zürich
            set-capacity,,,,,,,,"c]""1",h0,0
            """,
        ["rules"] = """
            id,tenant,vms,compute,resources.memory (GiB),resources,selector.model,avoid,within,spread,maxPerNode
            a/1,a,4,8,1.5,gpu=500,H100|H200,pool=test;zone=z2,block,rack:2,1
            """,
        ["sacct"] = """
            JobID|JobName|Submit|Elapsed|SubmitLine|User|NNodes|AllocTRES
            7|tr|ain|2026-03-04T10:01:00|1-00:00:30|sbatch --wrap=a | b | c|ann|2|billing=9,cpu=7,gres/gpu:a100=4,gres/gpu=4,mem=3G,node=2
            7.batch|batch|2026-03-04T10:01:00|00:10|||1|cpu=4,node=1
            8_1|x|y|2026-03-04T10:00:00|01:40|sbatch|bob|1|cpu=2,mem=500M,node=1
            9|waiting|2026-03-04T10:02:00|00:00:00|sbatch|bob|1|cpu=1,node=1
            """,
        ["swf"] = """
            ; Version: 2.2
            1 100 5 60 4 -1 -1 4 90 -1 1 1 1 -1 1 1 -1 -1
            2 40 5 30 -1 -1 -1 2 90 -1 0 1 1 -1 1 1 -1 -1
            3 120 5 -1 4 -1 -1 4 90 -1 5 1 1 -1 1 1 -1 -1
            4 130 5 10 4 -1 -1 4 90 -1 2 1 1 -1 1 1 -1 -1
            1 140 5 60 4 -1 -1 4 90 -1 1 1 1 -1 1 1 -1 -1
            5 150 5
            """,
        ["alibaba"] = """
            500,560,3,4,10,Terminated,50,0.01
            300,310,3,5,1,Failed,55,0.01
            400,410,4,6,7,Waiting,,
            -20,410,4,7,7,Terminated,50,0.01
            600,0,4,8,7,Running,50,0.01
            700,0,4,9,7,Running,50,0.01
            """,
    };
}
