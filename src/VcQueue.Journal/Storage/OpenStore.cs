namespace VcQueue.Journal;

/// <summary>A store with one connection to it, and the way to its substrates. Look them up inside a transaction.</summary>
internal sealed class OpenStore : IDisposable
{
    private const string DefaultSubstrate = "default";

    private readonly IReadOnlyDictionary<long, long> _witnessed;

    private OpenStore(Store store, bool trustWitness)
    {
        (Store, Database) = (store, store.Connect());
        Catalog = new Catalog(Database);
        _witnessed = trustWitness ? store.ReadWitnessed() : new Dictionary<long, long>();
    }

    public Store Store { get; }

    public Database Database { get; }

    public Catalog Catalog { get; }

    /// <summary>Opens a store beside any writer.</summary>
    public static OpenStore ForReading(string address) => Open(address, store => new OpenStore(store, trustWitness: true));

    /// <summary>The same, for what is left of a store that may have lost its last commits.</summary>
    public static OpenStore ForSalvage(string address) => Open(address, store => new OpenStore(store, trustWitness: false));

    public static OpenStore ForWriting(string address, bool create, bool trustWitness = true) => Open(address, store =>
    {
        store.OpenForWriting(create);
        return new OpenStore(store, trustWitness);
    });

    public SubstrateTables TablesOf(Head head) => new(Database, head.Id, head.Name);

    public Head? Find(string substrate) => Catalog.Find(substrate, _witnessed);

    /// <summary>Whether the store should have a witness of this substrate and has none, as a copy of the database alone would.</summary>
    public bool HasLostWitness(Head head) => Store is SqliteStore && !_witnessed.ContainsKey(head.Id);

    /// <summary>The named substrate, or with no name all of them. Never none.</summary>
    public List<Head> Select(string? substrate) => substrate is not null
        ? [Find(substrate) ?? throw NoSuch($"has no substrate '{substrate}'")]
        : Catalog.List(_witnessed) is [_, ..] all ? all : throw NoSuch("has no substrate");

    /// <summary>The named substrate, or with no name the only one, or else the one that a worker takes by default.</summary>
    public Head SelectOne(string? substrate) => Select(substrate) switch
    {
        [var only] => only,
        var all => all.Find(head => head.Name == DefaultSubstrate) ?? throw NoSuch("needs --substrate"),
    };

    public void Dispose()
    {
        Database.Dispose();
        Store.Dispose();
    }

    private static OpenStore Open(string address, Func<Store, OpenStore> open)
    {
        var store = Store.At(address);
        try
        {
            return open(store);
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    private JournalAccessException NoSuch(string problem) => new(Catalog.List(_witnessed) is [_, ..] all
        ? $"The journal '{Store.Name}' {problem}. It holds {string.Join(", ", all.Select(head => $"'{head.Name}'"))}."
        : $"There is no journal in '{Store.Name}': no worker has run on it.");
}
