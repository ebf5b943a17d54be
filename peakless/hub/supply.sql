-- Format 2 adds the organiser's supply.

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
