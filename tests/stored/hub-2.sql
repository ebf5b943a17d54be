PRAGMA application_id = 1349217395;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE allocations (
    start INTEGER NOT NULL REFERENCES rounds,
    member INTEGER NOT NULL REFERENCES members,
    payment TEXT NOT NULL,
    -- A JSON list with the energy for each interval.
    wh TEXT NOT NULL,
    PRIMARY KEY (start, member)
);
INSERT INTO "allocations" VALUES(1799708400,3,'8.3329','[1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 1371, 500, 500, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]');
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
INSERT INTO "auctions" VALUES(1799663400,'0.2',714,1000,NULL,3,2,'equilibrium',0.0,2);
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
INSERT INTO "charges" VALUES('2027-01',1,0,0,'0','0','0');
INSERT INTO "charges" VALUES('2027-01',2,0,0,'0','0','0');
INSERT INTO "charges" VALUES('2027-01',3,0,0,'0','0','0');
CREATE TABLE community (
    id TEXT NOT NULL,
    name TEXT NOT NULL,
    currency TEXT NOT NULL,
    interval_minutes INTEGER NOT NULL,
    zone TEXT NOT NULL
);
INSERT INTO "community" VALUES('3fc0f1e46b50b95e','Elm Road','EUR',15,'Europe/Berlin');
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
INSERT INTO "entries" VALUES(1799661600,3,'0.2','0.05',0,0,0,1,0,1021,NULL,NULL,'0.2','0.05',-1021,0,0,'0','0');
INSERT INTO "entries" VALUES(1799662500,3,'0.2','0.05',0,0,0,1,0,1233,NULL,NULL,'0.2','0.05',-1233,0,0,'0','0');
INSERT INTO "entries" VALUES(1799663400,1,'0.2','0.05',500,0,0,1,500,0,NULL,NULL,'0.2','0.05',500,500,0,'0.1','0');
INSERT INTO "entries" VALUES(1799663400,2,'0.2','0.05',500,0,0,1,500,0,NULL,NULL,'0.2','0.05',500,500,0,'0.1','0');
INSERT INTO "entries" VALUES(1799663400,3,'0.2','0.05',0,714,714,1,0,1285,NULL,NULL,'0.2','0.05',-1285,0,1000,'-0.2','0.15');
INSERT INTO "entries" VALUES(1799664300,3,'0.2','0.05',0,0,0,1,0,1329,NULL,NULL,NULL,NULL,NULL,0,0,'0','0');
CREATE TABLE intervals (
    start INTEGER PRIMARY KEY,
    price TEXT,
    shared_wh INTEGER NOT NULL DEFAULT 0,
    is_final INTEGER NOT NULL DEFAULT 0,
    -- Set together with any new reading, so that a crash cannot leave one unsettled.
    is_stale INTEGER NOT NULL DEFAULT 0
);
INSERT INTO "intervals" VALUES(1799661600,NULL,0,0,0);
INSERT INTO "intervals" VALUES(1799662500,NULL,0,0,0);
INSERT INTO "intervals" VALUES(1799663400,'0.2',1000,0,0);
INSERT INTO "intervals" VALUES(1799664300,NULL,0,0,1);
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
INSERT INTO "members" VALUES(1,'Anna','anna',30.0,NULL,NULL,1799661720,1799661600,NULL,'[]',1799664360);
INSERT INTO "members" VALUES(2,'Ben','ben',30.0,NULL,NULL,1799661720,1799661600,NULL,'[]',1799664360);
INSERT INTO "members" VALUES(3,'Us','us',30.0,NULL,NULL,1799661720,1799661600,NULL,'[]',1799665200);
CREATE TABLE meters (
    folded TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE
);
CREATE TABLE news (
    member INTEGER PRIMARY KEY,
    start INTEGER NOT NULL
);
CREATE TABLE pool (
    at INTEGER NOT NULL,
    habits TEXT NOT NULL
);
CREATE TABLE rounds (
    start INTEGER PRIMARY KEY,
    until INTEGER NOT NULL,
    is_billed INTEGER NOT NULL,
    price TEXT NOT NULL,
    block_price TEXT NOT NULL,
    cost TEXT NOT NULL
);
INSERT INTO "rounds" VALUES(1799708400,1799794800,0,'["0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2", "0.2"]','["0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.354843", "0.32", "0.32", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.300066", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3", "0.3"]','8.3329');
CREATE TABLE secrets (
    hash BLOB PRIMARY KEY,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('invitation', 'token', 'page')),
    expires_at INTEGER
);
INSERT INTO "secrets" VALUES(X'9574214C21578B7AD0A148F25F9BED63BA2E2D1EA46155317D96BF9C4FB0C086',1,'token',NULL);
INSERT INTO "secrets" VALUES(X'65E656EED491D5BF22A515B2EE7F6351D8E319BCB82090784A660ECBA672C055',1,'page',NULL);
INSERT INTO "secrets" VALUES(X'364267640E9265A748AA72646FA39C080A0762EEFA2C16602074FA01E8293AC9',2,'token',NULL);
INSERT INTO "secrets" VALUES(X'94CC34F7AC142BE811FAF86B055B43CB4DA775A6D4111A6AC5D39CCB29D14DE5',2,'page',NULL);
INSERT INTO "secrets" VALUES(X'9CBCB40A04018D9EE7EBB84ED9533AA4726DF2B70D944CD016E2D9837E6C3CB9',3,'token',NULL);
INSERT INTO "secrets" VALUES(X'967F7FE8F7953AE0F32C0B7DBC661A55DE9D4B6589958C5E01144C304435CE6D',3,'page',NULL);
CREATE TABLE terms (
    since INTEGER PRIMARY KEY,
    is_billed INTEGER NOT NULL,
    tariff TEXT,
    rounds TEXT
);
INSERT INTO "terms" VALUES(1799661600,0,'{"version": 1, "slot_minutes": 60, "price": [0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3], "block_price": [0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3], "threshold_kw": [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]}','{"version": 1, "slot_minutes": 60, "cost": {"a": [0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005, 0.005], "b": [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2]}, "excess_surcharge": 0.1, "alpha": 0.020000000000000004, "held_at": "21:00"}');
CREATE TABLE totals (
    month TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members,
    bought_wh INTEGER NOT NULL,
    sold_wh INTEGER NOT NULL,
    amount TEXT NOT NULL,
    gain TEXT NOT NULL,
    PRIMARY KEY (month, member)
) WITHOUT ROWID;
INSERT INTO "totals" VALUES('2027-01',1,500,0,'0.1','0');
INSERT INTO "totals" VALUES('2027-01',2,500,0,'0.1','0');
INSERT INTO "totals" VALUES('2027-01',3,0,1000,'-0.2','0.15');
CREATE INDEX meters_by_member ON meters (member);
CREATE INDEX secrets_by_member ON secrets (member);
CREATE INDEX stale_intervals ON intervals (start) WHERE is_stale;
CREATE INDEX totals_by_member ON totals (member);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('members',3);
COMMIT;
