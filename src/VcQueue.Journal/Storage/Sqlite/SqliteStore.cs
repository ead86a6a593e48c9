using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace VcQueue.Journal;

/// <summary>
/// A SQLite file, with two small files of ours beside it. A writing process holds <c>-lock</c>. <c>-head</c> repeats each
/// substrate's last sequence, because SQLite takes a cut or lost write-ahead log for an earlier, sound database.
/// </summary>
internal sealed class SqliteStore(string address) : Store
{
    private const int WitnessBytes = 3 * sizeof(long);
    private const int PageBytes = 4096;

    private SafeFileHandle? _lock;
    private SafeFileHandle? _witness;

    public override string Name { get; } = Path.GetFullPath(address);

    // Two names for one file must come to one lock.
    private string RealPath => field ??=
        new FileInfo(Name).LinkTarget is null ? Name : File.ResolveLinkTarget(Name, returnFinalTarget: true)!.FullName;

    public override void OpenForWriting(bool create)
    {
        RequireFile(mayBeMissing: create);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(RealPath)!);
            _lock = TakeLock();

            // Whoever deletes the database means to start anew.
            var mode = File.Exists(RealPath) ? FileMode.OpenOrCreate : FileMode.Create;
            _witness = File.OpenHandle(RealPath + "-head", mode, FileAccess.Write, FileShare.ReadWrite);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw IsDiskFull(fault)
                ? new JournalUnavailableException($"The journal '{Name}' is unavailable: the disk is full.", fault)
                : new JournalAccessException($"The journal '{Name}' cannot be opened for writing. {fault.Message}", fault);
        }
    }

    public override Database Connect()
    {
        RequireFile(mayBeMissing: _lock is not null);
        return new SqliteDatabase(Name, RealPath, _lock is null ? SqliteUse.Read : SqliteUse.Write);
    }

    // Written after the commit and never synced, so it may lag behind the database but cannot run ahead of it.
    public override void Witness(Head head)
    {
        Span<byte> slot = stackalloc byte[WitnessBytes];
        BinaryPrimitives.WriteInt64LittleEndian(slot, head.Id);
        BinaryPrimitives.WriteInt64LittleEndian(slot[8..], head.Sequence);
        BinaryPrimitives.WriteInt64LittleEndian(slot[16..], Checksum.Of(slot[..16]));
        try
        {
            RandomAccess.Write(_witness!, slot, (head.Id - 1) * WitnessBytes);
        }
        catch (Exception fault) when (fault is IOException or ArgumentOutOfRangeException)
        {
            // The commit stands, and the witness lags.
        }
    }

    public override IReadOnlyDictionary<long, long> ReadWitnessed()
    {
        if (!File.Exists(RealPath + "-head"))
        {
            return base.ReadWitnessed();
        }

        using var file = File.OpenHandle(RealPath + "-head", share: FileShare.ReadWrite);
        var slots = new byte[RandomAccess.GetLength(file)];
        RandomAccess.Read(file, slots, 0);
        return slots.Chunk(WitnessBytes)
            .Where(slot => slot.Length == WitnessBytes && NumberAt(slot, 16) == Checksum.Of(slot.AsSpan(0, 16)))
            .ToDictionary(slot => NumberAt(slot, 0), slot => NumberAt(slot, 8));

        static long NumberAt(byte[] slot, int offset) => BinaryPrimitives.ReadInt64LittleEndian(slot.AsSpan(offset));
    }

    public override void Dispose()
    {
        _witness?.Dispose();
        _lock?.Dispose();
    }

    // ENOSPC, and its Windows counterpart.
    private static bool IsDiskFull(Exception fault) => fault.HResult is 28 or unchecked((int)0x80070070);

    // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private static bool IsHeld(IOException fault) => fault.HResult is 11 or 35 or unchecked((int)0x80070020);

    private SafeFileHandle TakeLock()
    {
        try
        {
            return File.OpenHandle(RealPath + "-lock", FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException fault) when (IsHeld(fault))
        {
            throw new JournalLockedException(
                $"The journal '{Name}' is in use by another process, and a SQLite file takes one writer. " +
                "Stop that process, or give this one its own --store. Standbys need a postgres:// store.");
        }
    }

    private void RequireFile(bool mayBeMissing)
    {
        if (Directory.Exists(Name) || Path.EndsInDirectorySeparator(Name))
        {
            throw new JournalAccessException($"The store '{Name}' is a directory. Name a file in it, such as 'vcqueue.db'.");
        }

        var file = new FileInfo(RealPath);
        if (!file.Exists && !mayBeMissing)
        {
            throw new JournalAccessException($"There is no journal at '{Name}'.");
        }

        // SQLite would take an emptied file for a new one, and delete the log beside it.
        var hasLog = new FileInfo(RealPath + "-wal") is { Exists: true, Length: > 0 };
        if (file is { Exists: true, Length: 0 } && hasLog)
        {
            throw new JournalDamagedException(Name, "It is empty, but its '-wal' file is not: it was cut.");
        }

        // SQLite would fill the rest of a cut last page with zeros. If there is a log, a crash may have cut a page that it still holds.
        if (file.Exists && file.Length % PageBytes != 0 && !hasLog)
        {
            throw new JournalDamagedException(Name, $"Its {file.Length} bytes are no whole number of pages: it is cut, or no database.");
        }
    }
}
