using LeakEdge.Input;

namespace LeakEdge.Hub.Storage;

/// <summary>
/// The layout of the hub's database, the same on both stores. Its version is the number of migrations applied.
/// A released migration is never edited: add another. Each json column holds a message exactly as it came.
/// </summary>
internal static class HubSchema
{
    private const string Version1 = """
        -- A transaction that changes anything of a site first takes its row here, so hubs take turns at each site.
        CREATE TABLE sites (
            name TEXT PRIMARY KEY, heard_at BIGINT NOT NULL, has_link BIGINT NOT NULL, is_retired BIGINT NOT NULL DEFAULT 0,
            state TEXT, state_since BIGINT, problem TEXT,
            summary_day BIGINT NOT NULL DEFAULT 0, summary_revision BIGINT NOT NULL DEFAULT 0, summary_at BIGINT NOT NULL DEFAULT 0,
            longitude DOUBLE PRECISION, latitude DOUBLE PRECISION, cost_per_m3 DOUBLE PRECISION, currency TEXT,
            orders_version BIGINT NOT NULL DEFAULT 0, published_version BIGINT NOT NULL DEFAULT 0, published_at BIGINT NOT NULL DEFAULT 0);

        -- Revision -1 is a leak that only a summary has told of. The figures are those of figures_at, and may be newer than the json.
        -- The columns from crew to last_order are the control room's own.
        CREATE TABLE events (
            site TEXT NOT NULL, id TEXT NOT NULL, kind TEXT NOT NULL, revision BIGINT NOT NULL, repeated_at BIGINT NOT NULL,
            received_at BIGINT NOT NULL, figures_at BIGINT NOT NULL, started_at BIGINT NOT NULL, located_at BIGINT, ended_at BIGINT, is_open BIGINT NOT NULL,
            status TEXT, flow_lps DOUBLE PRECISION, water_lost_m3 DOUBLE PRECISION, probability DOUBLE PRECISION, search_m DOUBLE PRECISION,
            pipe TEXT, street TEXT, longitude DOUBLE PRECISION, latitude DOUBLE PRECISION, verdict TEXT,
            crew TEXT, acknowledged_by TEXT, marked TEXT, marked_order TEXT, last_order TEXT,
            json TEXT NOT NULL, PRIMARY KEY (site, id));
        CREATE INDEX open_events ON events (site) WHERE is_open = 1;
        CREATE INDEX assigned_events ON events (crew) WHERE crew IS NOT NULL;

        CREATE TABLE alerts (
            site TEXT NOT NULL, id TEXT NOT NULL, kind TEXT NOT NULL, revision BIGINT NOT NULL, started_at BIGINT NOT NULL, ended_at BIGINT,
            json TEXT NOT NULL, PRIMARY KEY (site, id));
        CREATE INDEX open_alerts ON alerts (site) WHERE ended_at IS NULL;

        CREATE TABLE summaries (
            day BIGINT NOT NULL, site TEXT NOT NULL, revision BIGINT NOT NULL, at BIGINT NOT NULL,
            night_flow_lps DOUBLE PRECISION, expected_lps DOUBLE PRECISION, losses_m3_per_day DOUBLE PRECISION,
            json TEXT NOT NULL, PRIMARY KEY (day, site));

        CREATE TABLE other_messages (site TEXT NOT NULL, topic TEXT NOT NULL, received_at BIGINT NOT NULL, json TEXT NOT NULL, PRIMARY KEY (site, topic));

        CREATE TABLE unreadable (number {serial}, received_at BIGINT NOT NULL, topic TEXT NOT NULL, cause TEXT NOT NULL, excerpt TEXT NOT NULL);

        CREATE TABLE orders (
            number {serial}, id TEXT NOT NULL UNIQUE, site TEXT NOT NULL, event TEXT NOT NULL, given_at BIGINT NOT NULL,
            state TEXT NOT NULL, answered_at BIGINT, refusal TEXT, json TEXT NOT NULL);
        CREATE INDEX orders_by_event ON orders (site, event);
        CREATE INDEX waiting_orders ON orders (site) WHERE state = 'waiting';

        CREATE TABLE notices (
            number {serial}, kind TEXT NOT NULL, site TEXT NOT NULL, subject TEXT NOT NULL, raised_at BIGINT NOT NULL, json TEXT NOT NULL,
            UNIQUE (site, subject, kind));

        -- For each address: the last notice that has been put into a message for it.
        CREATE TABLE destinations (name TEXT PRIMARY KEY, last_notice BIGINT NOT NULL, gathered_at BIGINT NOT NULL);

        CREATE TABLE deliveries (
            id TEXT PRIMARY KEY, destination TEXT NOT NULL, made_at BIGINT NOT NULL, state TEXT NOT NULL,
            tries BIGINT NOT NULL, next_try_at BIGINT NOT NULL, problem TEXT, json TEXT NOT NULL);
        CREATE INDEX waiting_deliveries ON deliveries (destination) WHERE state = 'waiting';

        CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL);

        CREATE TABLE sessions (hash TEXT PRIMARY KEY, name TEXT NOT NULL, began_at BIGINT NOT NULL);

        CREATE TABLE audit (number {serial}, at BIGINT NOT NULL, name TEXT NOT NULL, action TEXT NOT NULL, site TEXT, event TEXT, detail TEXT);

        -- The hubs that share the load, so that one can take over the queue of another that has gone.
        CREATE TABLE hubs (client_id TEXT PRIMARY KEY, share_group TEXT NOT NULL, seen_at BIGINT NOT NULL)
        """;

    private static readonly string[] Migrations = [Version1];

    public static void Upgrade(Session session, string storeName)
    {
        session.Exclude(LockPurpose.Schema);
        session.ExecuteScript("CREATE TABLE IF NOT EXISTS hub_schema (version BIGINT NOT NULL)");
        int version = (int)(session.Integer("SELECT max(version) FROM hub_schema") ?? 0);
        if (version > Migrations.Length)
        {
            throw new InputException(
                storeName,
                $"the database has version {version}, from a newer leakedge; this one knows up to {Migrations.Length}"
            );
        }

        for (; version < Migrations.Length; version++)
        {
            session.ExecuteScript(Migrations[version]);
            session.Execute("INSERT INTO hub_schema VALUES ($1)", version + 1);
        }
    }
}
