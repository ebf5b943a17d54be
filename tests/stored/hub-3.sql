PRAGMA application_id = 1349217395;
PRAGMA user_version = 3;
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
INSERT INTO "charges" VALUES('2027-01',1,200,0,'0.06','0','0');
INSERT INTO "charges" VALUES('2027-01',2,300,0,'0.09','0','0');
INSERT INTO "charges" VALUES('2027-01',3,0,0,'0','0','0');
INSERT INTO "charges" VALUES('2027-01',4,0,0,'0','0','0');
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
    gain TEXT NOT NULL DEFAULT '0', outdated_by TEXT, substitute TEXT,
    PRIMARY KEY (start, member)
) WITHOUT ROWID;
INSERT INTO "entries" VALUES(1799661600,3,'0.2','0.05',0,0,0,1,0,1021,NULL,NULL,'0.2','0.05',-1021,0,0,'0','0',NULL,NULL);
INSERT INTO "entries" VALUES(1799662500,1,NULL,NULL,0,0,0,0,NULL,NULL,0,0,NULL,NULL,0,0,0,'0','0',NULL,'zero');
INSERT INTO "entries" VALUES(1799662500,2,NULL,NULL,0,0,0,0,NULL,NULL,300,0,NULL,NULL,300,0,0,'0','0',NULL,NULL);
INSERT INTO "entries" VALUES(1799662500,3,'0.2','0.05',0,0,0,1,0,1233,0,1233,'0.2','0.05',-1233,0,0,'0','0',NULL,'home');
INSERT INTO "entries" VALUES(1799663400,1,'0.2','0.05',500,0,0,1,500,0,500,0,'0.2','0.05',500,500,0,'0.1','0',NULL,NULL);
INSERT INTO "entries" VALUES(1799663400,2,'0.2','0.05',500,0,0,1,500,0,400,0,'0.2','0.05',400,400,0,'0.08','0',NULL,NULL);
INSERT INTO "entries" VALUES(1799663400,3,'0.2','0.05',0,714,714,1,0,1285,0,1285,'0.2','0.05',-1285,0,900,'-0.18','0.135',NULL,'home');
INSERT INTO "entries" VALUES(1799664300,1,NULL,NULL,0,0,0,0,NULL,NULL,200,0,NULL,NULL,200,0,0,'0','0','meters',NULL);
INSERT INTO "entries" VALUES(1799664300,3,'0.2','0.05',0,0,0,1,0,1329,0,1300,'0.2','0.05',-1300,0,600,'-0.075','0.045',NULL,NULL);
INSERT INTO "entries" VALUES(1799664300,4,NULL,NULL,0,0,0,0,NULL,NULL,600,0,'0.2','0.05',600,600,0,'0.075','0.045',NULL,NULL);
CREATE TABLE first_imports (
    folded TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    start INTEGER NOT NULL,
    PRIMARY KEY (member, folded)
) WITHOUT ROWID;
INSERT INTO "first_imports" VALUES('at001',1,1799663400);
INSERT INTO "first_imports" VALUES('at002',2,1799662500);
INSERT INTO "first_imports" VALUES('at003',3,1799664300);
INSERT INTO "first_imports" VALUES('at002',4,1799664300);
CREATE TABLE intervals (
    start INTEGER PRIMARY KEY,
    price TEXT,
    shared_wh INTEGER NOT NULL DEFAULT 0,
    is_final INTEGER NOT NULL DEFAULT 0,
    -- Set together with any new reading, so that a crash cannot leave one unsettled.
    is_stale INTEGER NOT NULL DEFAULT 0
);
INSERT INTO "intervals" VALUES(1799661600,NULL,0,0,0);
INSERT INTO "intervals" VALUES(1799662500,NULL,0,1,0);
INSERT INTO "intervals" VALUES(1799663400,'0.2',900,1,0);
INSERT INTO "intervals" VALUES(1799664300,'0.125',600,0,0);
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
INSERT INTO "members" VALUES(2,'Ben','ben',30.0,NULL,NULL,1799661720,1799661600,1799664300,'[]',1799664360);
INSERT INTO "members" VALUES(3,'Us','us',30.0,NULL,NULL,1799661720,1799661600,NULL,'[]',1799665200);
INSERT INTO "members" VALUES(4,'Cleo','cleo',30.0,'0.2','0.05',1799668800,1799664300,NULL,'[]',NULL);
CREATE TABLE meters (
    folded TEXT NOT NULL,
    name TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    since INTEGER,
    until INTEGER
);
INSERT INTO "meters" VALUES('at002','AT002',2,NULL,NULL);
INSERT INTO "meters" VALUES('at003','AT003',3,NULL,NULL);
INSERT INTO "meters" VALUES('at002','AT002',4,NULL,NULL);
INSERT INTO "meters" VALUES('at001','AT001',1,NULL,1799664300);
INSERT INTO "meters" VALUES('at004','AT004',1,1799664300,NULL);
CREATE TABLE news (
    member INTEGER PRIMARY KEY,
    start INTEGER NOT NULL
);
INSERT INTO "news" VALUES(1,1799662500);
INSERT INTO "news" VALUES(2,1799662500);
INSERT INTO "news" VALUES(3,1799663400);
INSERT INTO "news" VALUES(4,1799664300);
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
, is_redeemed INTEGER NOT NULL DEFAULT 0);
INSERT INTO "secrets" VALUES(X'9574214C21578B7AD0A148F25F9BED63BA2E2D1EA46155317D96BF9C4FB0C086',1,'token',NULL,0);
INSERT INTO "secrets" VALUES(X'65E656EED491D5BF22A515B2EE7F6351D8E319BCB82090784A660ECBA672C055',1,'page',NULL,0);
INSERT INTO "secrets" VALUES(X'9CBCB40A04018D9EE7EBB84ED9533AA4726DF2B70D944CD016E2D9837E6C3CB9',3,'token',NULL,0);
INSERT INTO "secrets" VALUES(X'967F7FE8F7953AE0F32C0B7DBC661A55DE9D4B6589958C5E01144C304435CE6D',3,'page',NULL,0);
INSERT INTO "secrets" VALUES(X'7A166EBEA4E219533D426EE72F0C4D5C53FBE072634BBB2D8FA0688CF88CDA04',4,'invitation',1800878400,1);
INSERT INTO "secrets" VALUES(X'B67FAFF2526A871DF0CD9261575DA3E6BF99EB2E8C7AF4B8A1C1D519D8F2D0AC',4,'token',NULL,0);
INSERT INTO "secrets" VALUES(X'5E18A3E878A252A247F4ADCBED0597787B333C101AB92D41CD6B8171341EE6FF',4,'page',NULL,0);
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
INSERT INTO "totals" VALUES('2027-01',2,400,0,'0.08','0');
INSERT INTO "totals" VALUES('2027-01',3,0,1500,'-0.255','0.18');
INSERT INTO "totals" VALUES('2027-01',4,600,0,'0.075','0.045');
CREATE INDEX secrets_by_member ON secrets (member);
CREATE INDEX stale_intervals ON intervals (start) WHERE is_stale;
CREATE INDEX totals_by_member ON totals (member);
CREATE INDEX meters_by_member ON meters (member);
CREATE INDEX meters_by_id ON meters (folded);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('members',4);
COMMIT;
