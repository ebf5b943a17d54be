-- Format 2, the first that was released. A new database starts from this, and is then migrated like an old one.
-- Times are seconds since 1970, energy is whole Wh, and money is a decimal kept as text. NULL is unknown.

CREATE TABLE community (
    id TEXT NOT NULL,
    name TEXT NOT NULL,
    currency TEXT NOT NULL,
    interval_minutes INTEGER NOT NULL,
    zone TEXT NOT NULL
);

CREATE TABLE members (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    folded TEXT NOT NULL UNIQUE,
    most_kw REAL NOT NULL,
    -- They stand in for an interval for which the home has told none.
    buy_limit TEXT,
    sell_limit TEXT,
    invited_at INTEGER NOT NULL,
    since INTEGER NOT NULL,
    until INTEGER,
    -- The times between a removal and a return, as a JSON list of pairs.
    absences TEXT NOT NULL DEFAULT '[]',
    seen_at INTEGER
);

CREATE TABLE meters (
    folded TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE
);
CREATE INDEX meters_by_member ON meters (member);

CREATE TABLE secrets (
    hash BLOB PRIMARY KEY,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('invitation', 'token', 'page')),
    expires_at INTEGER
);
CREATE INDEX secrets_by_member ON secrets (member);

CREATE TABLE auctions (
    start INTEGER PRIMARY KEY,
    price TEXT,
    supply_wh INTEGER NOT NULL,
    demand_wh INTEGER NOT NULL,
    best_bid TEXT,
    homes INTEGER NOT NULL,
    buyers INTEGER NOT NULL,
    ending TEXT NOT NULL,
    regret REAL NOT NULL,
    rounds INTEGER NOT NULL
);

CREATE TABLE intervals (
    start INTEGER PRIMARY KEY,
    price TEXT,
    shared_wh INTEGER NOT NULL DEFAULT 0,
    is_final INTEGER NOT NULL DEFAULT 0,
    -- Set together with any new reading, so that a crash cannot leave one unsettled.
    is_stale INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX stale_intervals ON intervals (start) WHERE is_stale;

-- A member's entries are found through `intervals`. An index by member would have each interval write to every page.
CREATE TABLE entries (
    start INTEGER NOT NULL,
    member INTEGER NOT NULL,
    told_buy_limit TEXT,
    told_sell_limit TEXT,
    asked_wh INTEGER NOT NULL DEFAULT 0,
    offered_wh INTEGER NOT NULL DEFAULT 0,
    awarded_wh INTEGER NOT NULL DEFAULT 0,
    has_reading INTEGER NOT NULL DEFAULT 0,
    home_import_wh INTEGER,
    home_export_wh INTEGER,
    operator_import_wh INTEGER,
    operator_export_wh INTEGER,
    -- Settlement works out the rest.
    buy_limit TEXT,
    sell_limit TEXT,
    net_wh INTEGER,
    bought_wh INTEGER NOT NULL DEFAULT 0,
    sold_wh INTEGER NOT NULL DEFAULT 0,
    amount TEXT NOT NULL DEFAULT '0',
    gain TEXT NOT NULL DEFAULT '0',
    PRIMARY KEY (start, member)
) WITHOUT ROWID;

-- The sum of a member's entries in a month of the community's time zone. It changes only together with them.
CREATE TABLE totals (
    month TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members,
    bought_wh INTEGER NOT NULL,
    sold_wh INTEGER NOT NULL,
    amount TEXT NOT NULL,
    gain TEXT NOT NULL,
    PRIMARY KEY (month, member)
) WITHOUT ROWID;
CREATE INDEX totals_by_member ON totals (member);

-- Whose entries have changed since the server last told them, and from when on. The organiser's commands settle too.
CREATE TABLE news (
    member INTEGER PRIMARY KEY,
    start INTEGER NOT NULL
);

-- The remaining tables are for the organiser's supply.

-- Each row holds until the next. The tariff and the rounds' terms are the JSON of their files; NULL is none.
CREATE TABLE terms (
    since INTEGER PRIMARY KEY,
    is_billed INTEGER NOT NULL,
    tariff TEXT,
    rounds TEXT
);

-- A day's round. The prices are JSON lists with a text for each interval.
CREATE TABLE rounds (
    start INTEGER PRIMARY KEY,
    until INTEGER NOT NULL,
    is_billed INTEGER NOT NULL,
    price TEXT NOT NULL,
    block_price TEXT NOT NULL,
    cost TEXT NOT NULL
);

CREATE TABLE allocations (
    start INTEGER NOT NULL REFERENCES rounds,
    member INTEGER NOT NULL REFERENCES members,
    payment TEXT NOT NULL,
    -- A JSON list with the energy for each interval.
    wh TEXT NOT NULL,
    PRIMARY KEY (start, member)
);

-- What a member's entries in a month are charged, without the payments. It changes only together with them.
CREATE TABLE charges (
    month TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members,
    supplied_wh INTEGER NOT NULL,
    excess_wh INTEGER NOT NULL,
    energy TEXT NOT NULL,
    excess TEXT NOT NULL,
    billed TEXT NOT NULL,
    PRIMARY KEY (month, member)
) WITHOUT ROWID;

-- The sum of the habits that members have shared, in at most one row. It does not say whose they are.
CREATE TABLE pool (
    at INTEGER NOT NULL,
    habits TEXT NOT NULL
);
