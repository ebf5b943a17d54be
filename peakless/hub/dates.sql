-- Format 3 gives meters dates, and notes what keeps an entry from being final.

-- A meter is a member's from `since` and before `until`, as far as the membership goes. NULL sets no bound.
ALTER TABLE meters RENAME TO undated_meters;
CREATE TABLE meters (
    folded TEXT NOT NULL,
    name TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    since INTEGER,
    until INTEGER
);
INSERT INTO meters (folded, name, member) SELECT folded, name, member FROM undated_meters;
DROP TABLE undated_meters;
CREATE INDEX meters_by_member ON meters (member);
CREATE INDEX meters_by_id ON meters (folded);

-- The earliest interval in which an import has counted a meter for a member. For those of format 2 it may be any.
CREATE TABLE first_imports (
    folded TEXT NOT NULL,
    member INTEGER NOT NULL REFERENCES members ON DELETE CASCADE,
    start INTEGER NOT NULL,
    PRIMARY KEY (member, folded)
) WITHOUT ROWID;
INSERT INTO first_imports SELECT folded, member, 0 FROM meters;

-- An invitation that has been answered with a token. It lasts until that token is used.
ALTER TABLE secrets ADD COLUMN is_redeemed INTEGER NOT NULL DEFAULT 0;

-- Why the operator's figures no longer count as final: see `Outdated`.
ALTER TABLE entries ADD COLUMN outdated_by TEXT;
-- What stands in for figures that the operator's files lack: see `Substitute`.
ALTER TABLE entries ADD COLUMN substitute TEXT;

-- Format 2 left an interval final when a member was added to it.
UPDATE intervals SET is_final = 0, is_stale = 1 WHERE is_final AND EXISTS (
    SELECT 1 FROM members
    WHERE since <= intervals.start AND (until IS NULL OR intervals.start < until)
    AND NOT EXISTS (
        SELECT 1 FROM json_each(absences)
        WHERE json_extract(value, '$[0]') <= intervals.start AND intervals.start < json_extract(value, '$[1]')
    )
    AND NOT EXISTS (
        SELECT 1 FROM entries WHERE entries.start = intervals.start AND member = members.id
        AND coalesce(operator_import_wh, operator_export_wh) IS NOT NULL
    )
);
