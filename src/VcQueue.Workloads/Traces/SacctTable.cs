namespace VcQueue.Workloads;

/// <summary>The table that <c>sacct -P</c> prints. It quotes nothing, so a job's name or command line may hold the separator.</summary>
internal sealed class SacctTable
{
    private const int MostExtraCells = 100;

    private static readonly string[] FreeText =
        ["submitline", "jobname", "constraints", "comment", "admincomment", "systemcomment", "extra", "workdir"];

    // These start with a digit, or are unset. They show where a row with too many cells lines up again.
    private static readonly string[] Numeric =
    [
        "jobid", "jobidraw", "submit", "start", "end", "eligible", "elapsed", "elapsedraw", "nnodes", "ncpus", "alloccpus", "allocnodes",
        "reqcpus", "reqmem", "reqnodes", "uid", "gid", "timelimit", "suspended", "totalcpu", "systemcpu", "usercpu", "cputime", "exitcode",
    ];

    private readonly string[] _keys;
    private readonly char _separator;
    private readonly bool _isQuoted;

    public SacctTable(string header)
    {
        (_keys, _separator) = Header(header)!.Value;
        _isQuoted = _separator != '|' || header.Contains('"');
    }

    /// <summary>How many rows had the separator inside a field.</summary>
    public long Realigned { get; private set; }

    public static bool IsHeader(string line) => Header(line) is not null;

    public bool Has(params string[] keys) => keys.Any(_keys.Contains);

    /// <summary>The cells of a line, one for each column; null if it cannot be made to have that many.</summary>
    public string[]? CellsOf(string line)
    {
        // Quotes mean something only once a spreadsheet has saved the table.
        var cells = (_isQuoted ? Sheet.CellsOf(line, _separator) : null) ?? line.Split(_separator, StringSplitOptions.TrimEntries);
        var extra = cells.Length - _keys.Length;
        var aligned = extra is > 0 and <= MostExtraCells ? Align(cells, extra) : null;
        Realigned += aligned is null ? 0 : 1;
        return extra == 0 ? cells : aligned;
    }

    /// <summary>The first of these columns that is set in a row.</summary>
    public string? Find(string[] cells, params ReadOnlySpan<string> keys)
    {
        foreach (var key in keys)
        {
            if (Array.IndexOf(_keys, key) is >= 0 and var column && cells[column] is not ("" or "Unknown" or "None"))
            {
                return cells[column];
            }
        }

        return null;
    }

    // Without a job's id and its size in Slurm's own words, the table may be one of requests.
    private static (string[] Keys, char Separator)? Header(string line)
    {
        foreach (var separator in "|;\t,".Where(line.Contains))
        {
            var keys = Array.ConvertAll(line.Split(separator), Words.Key);
            if (keys.Any(key => key is "jobid" or "jobidraw") && !keys.Contains("vms")
                && keys.Any(key => key is "ncpus" or "alloccpus" or "reqcpus" or "alloctres" or "reqtres" or "nnodes" or "allocnodes"))
            {
                return (keys, separator);
            }
        }

        return null;
    }

    // Shares the extra cells among the columns of free text so that the most numeric columns get numbers; the earlier wins a tie.
    private string[]? Align(string[] cells, int extra)
    {
        // fit[column, shift]: the best score from that column on, if it starts `shift` cells late. takes: how many more it then swallows.
        var (fit, takes) = (new int[_keys.Length + 1, extra + 1], new int[_keys.Length, extra + 1]);
        for (var shift = 0; shift < extra; shift++)
        {
            fit[_keys.Length, shift] = -2 * _keys.Length;
        }

        for (var column = _keys.Length - 1; column >= 0; column--)
        {
            var (isFree, isNumeric) = (FreeText.Contains(_keys[column]), Numeric.Contains(_keys[column]));
            for (var shift = 0; shift <= extra; shift++)
            {
                for (var more = 1; isFree && shift + more <= extra; more++)
                {
                    var isBetter = fit[column + 1, shift + more] >= fit[column + 1, shift + takes[column, shift]];
                    takes[column, shift] = isBetter ? more : takes[column, shift];
                }

                var isNumber = isNumeric && cells[column + shift] is [>= '0' and <= '9', ..];
                fit[column, shift] = fit[column + 1, shift + takes[column, shift]] + (isNumber ? 1 : 0);
            }
        }

        var aligned = new string[_keys.Length];
        for (int column = 0, shift = 0; column < _keys.Length; shift += takes[column++, shift])
        {
            aligned[column] = cells[column + shift];
        }

        return fit[0, 0] >= 0 ? aligned : null;
    }
}
