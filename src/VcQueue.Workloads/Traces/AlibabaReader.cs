namespace VcQueue.Workloads;

/// <summary>
/// The <c>batch_task</c> table of Alibaba's cluster traces. A task is a request and an instance is a VM. The files of 2017
/// and 2018 have no header and differ in their columns; a copy with a header may have them in any order.
/// </summary>
internal static class AlibabaReader
{
    private const double CpuPerCore = 100;

    private static readonly Layout Of2017 = new(Start: 0, End: 1, Job: 2, Task: 3, Instances: 4, Cpu: 6);
    private static readonly Layout Of2018 = new(Start: 5, End: 6, Job: 2, Task: 0, Instances: 1, Cpu: 7);
    private static readonly string[] InstanceKeys = ["instancenum", "numberofinstances", "instances"];
    private static readonly string[] CpuKeys = ["plancpu", "numberofcpusrequestedperinstanceinthetask"];
    private static readonly string[] Statuses = ["ready", "waiting", "running", "terminated", "failed", "cancelled", "interrupted"];

    public static bool Begins(string line) => Sheet.Begins(line, IsFirstRow);

    public static IEnumerable<FileCommand> Read(InputBuffer input, DecimalMark? mark, TraceImport import)
    {
        var sheet = Sheet.Open(input, IsFirstRow, mark)
            ?? throw new InputException($"{input.Name}: No row has the columns of Alibaba's batch_task table of 2017 or 2018.");
        var published = PublishedLayout(Array.ConvertAll(sheet.FirstRow.Cells, Words.Key));
        var layout = published ?? LayoutOfHeader(sheet);
        foreach (var row in published is null ? sheet.Rows(import.Warn) : sheet.Rows(import.Warn).Prepend(sheet.FirstRow))
        {
            if (sheet.Misfit(row) is not null)
            {
                import.Skip(row.Line, "too many cells");
                continue;
            }

            var id = row[layout.Job] is "" || row[layout.Task] is "" ? "" : $"{row[layout.Job]}-{row[layout.Task]}";
            var (start, end) = (Number(layout.Start), Number(layout.End));

            // A time of 0 is the trace's mark for one that lies outside it.
            import.Add(new TraceJob(
                id, row.Line, start == 0 ? null : start, end - start, Number(layout.Instances), Number(layout.Cpu) / CpuPerCore));

            double? Number(int column) => sheet.Numbers.Read(row[column], row.Line);
        }

        return import.Requests();
    }

    private static bool IsFirstRow(string[] keys) =>
        InstanceKeys.Any(keys.Contains) || CpuKeys.Any(keys.Contains) || PublishedLayout(keys) is not null;

    private static Layout? PublishedLayout(string[] keys) =>
        keys.Length >= 8 && Statuses.Contains(keys[5]) ? Of2017 : keys.Length >= 9 && Statuses.Contains(keys[4]) ? Of2018 : null;

    private static Layout LayoutOfHeader(Sheet sheet)
    {
        return new Layout(
            Column("starttime", "createtimestamp", "taskcreatetime"),
            Column("endtime", "modifytimestamp", "taskendtime"),
            Column("jobname", "jobid"),
            Column("taskname", "taskid"),
            Column(InstanceKeys),
            Column(CpuKeys));

        int Column(params string[] keys) => sheet.Column(keys) ?? throw new InputException(
            sheet.File, sheet.FirstRow.Line, $"As an Alibaba trace, the table lacks a column '{string.Join("' or '", keys)}'.");
    }

    private sealed record Layout(int Start, int End, int Job, int Task, int Instances, int Cpu);
}
