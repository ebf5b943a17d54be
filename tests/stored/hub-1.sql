PRAGMA application_id = 1349217395;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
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
INSERT INTO "auctions" VALUES(1781439300,'0.12',1000,750,NULL,3,2,'equilibrium',0.0,2);
CREATE TABLE community (
    id TEXT NOT NULL,
    name TEXT NOT NULL,
    currency TEXT NOT NULL,
    interval_minutes INTEGER NOT NULL,
    zone TEXT NOT NULL
);
INSERT INTO "community" VALUES('66f3a8a255746b0c','Sunny <Street>','EUR',15,'Europe/Vienna');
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
INSERT INTO "entries" VALUES(1781439300,1,'0.12','0.05',0,1000,750,1,0,1000,NULL,NULL,'0.12','0.05',-1000,0,750,'-0.09','0.0525');
INSERT INTO "entries" VALUES(1781439300,2,'0.12','0.05',250,0,0,1,250,0,NULL,NULL,'0.12','0.05',250,250,0,'0.03','0');
INSERT INTO "entries" VALUES(1781439300,3,'0.12','0.05',500,0,0,1,500,0,NULL,NULL,'0.12','0.05',500,500,0,'0.06','0');
INSERT INTO "entries" VALUES(1781440200,1,'0.12','0.05',0,0,0,1,0,1000,NULL,NULL,'0.12','0.05',-1000,0,750,'-0.06375','0.02625');
INSERT INTO "entries" VALUES(1781440200,2,'0.12','0.05',0,0,0,1,250,0,NULL,NULL,'0.12','0.05',250,250,0,'0.02125','0.00875');
INSERT INTO "entries" VALUES(1781440200,3,'0.12','0.05',0,0,0,1,500,0,NULL,NULL,'0.12','0.05',500,500,0,'0.0425','0.0175');
CREATE TABLE intervals (
    start INTEGER PRIMARY KEY,
    price TEXT,
    shared_wh INTEGER NOT NULL DEFAULT 0,
    is_final INTEGER NOT NULL DEFAULT 0,
    -- Set together with any new reading, so that a crash cannot leave one unsettled.
    is_stale INTEGER NOT NULL DEFAULT 0
);
INSERT INTO "intervals" VALUES(1781439300,'0.12',750,0,0);
INSERT INTO "intervals" VALUES(1781440200,'0.085',750,0,0);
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
INSERT INTO "members" VALUES(1,'Anna','anna',30.0,NULL,NULL,1781438400,1781438400,NULL,'[]',1781442000);
INSERT INTO "members" VALUES(2,'Ben','ben',30.0,NULL,NULL,1781438400,1781438400,NULL,'[]',1781442000);
INSERT INTO "members" VALUES(3,'Cleo','cleo',30.0,NULL,NULL,1781438400,1781438400,NULL,'[]',1781442000);
INSERT INTO "members" VALUES(4,'Dirk','dirk',30.0,NULL,NULL,1781438400,1781438400,NULL,'[]',NULL);
CREATE TABLE meters (
    folded TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE
);
INSERT INTO "meters" VALUES('at001','AT001',4);
CREATE TABLE news (
    member INTEGER PRIMARY KEY,
    start INTEGER NOT NULL
);
CREATE TABLE secrets (
    hash BLOB PRIMARY KEY,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    kind TEXT NOT NULL CHECK (kind IN ('invitation', 'token', 'page')),
    expires_at INTEGER
);
INSERT INTO "secrets" VALUES(X'9A2DDC2523AD51410CDB91C3F4FB1DCDB49ED447D7055712D176CE2A8C702B45',1,'token',NULL);
INSERT INTO "secrets" VALUES(X'563320CCBE8F76F17726CDC96359A69C5B63EE2A88E5D154AE3E48E50F42397E',1,'page',NULL);
INSERT INTO "secrets" VALUES(X'CEE544E424619F26162006CA8A48794FEE278974358CE6F3D05EC96021CC01C9',2,'token',NULL);
INSERT INTO "secrets" VALUES(X'31DDE3B61767FC66BAF71958E8575EC0414A29CCAEA6305A4C0B50B641EDE9EB',2,'page',NULL);
INSERT INTO "secrets" VALUES(X'C1C3E8E0215DE78AACFC9D655A98AB908A8CC04771F34C27ACB82D2DFFDE297D',3,'token',NULL);
INSERT INTO "secrets" VALUES(X'7FE05FA4E65643C0F7CC88EE702214F817E68E6992A866F845F37B64F5408557',3,'page',NULL);
INSERT INTO "secrets" VALUES(X'AC44F10907EE2C8A5D5B2A9EED741DE82FBF565A4E6CD9FA943D738918137A01',4,'invitation',1782648000);
CREATE TABLE totals (
    month TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members,
    bought_wh INTEGER NOT NULL,
    sold_wh INTEGER NOT NULL,
    amount TEXT NOT NULL,
    gain TEXT NOT NULL,
    PRIMARY KEY (month, member)
) WITHOUT ROWID;
INSERT INTO "totals" VALUES('2026-06',1,0,1500,'-0.15375','0.07875');
INSERT INTO "totals" VALUES('2026-06',2,500,0,'0.05125','0.00875');
INSERT INTO "totals" VALUES('2026-06',3,1000,0,'0.1025','0.0175');
CREATE INDEX meters_by_member ON meters (member);
CREATE INDEX secrets_by_member ON secrets (member);
CREATE INDEX stale_intervals ON intervals (start) WHERE is_stale;
CREATE INDEX totals_by_member ON totals (member);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('members',4);
COMMIT;
