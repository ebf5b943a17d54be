"""Invitations, tokens and page keys. They are random and long, and only their hashes are stored."""

import base64
import hashlib
import re
import secrets
import sqlite3
from datetime import datetime, timedelta
from enum import StrEnum

from .database import seconds

INVITATION_LASTS = timedelta(days=14)
LAST_READING = timedelta(minutes=5)
"""A membership that was set to end keeps its secrets this much longer, so that its last interval is reported."""
MOST_PAGE_KEYS = 5
_MISREAD = str.maketrans("018", "OIB")


class SecretKind(StrEnum):
    """What a secret is good for."""

    INVITATION = "invitation"
    TOKEN = "token"
    PAGE = "page"


def hashed(kind: SecretKind, secret: str) -> bytes:
    """Return what is stored. A code may be typed in either case, with any spacing."""
    if kind is SecretKind.INVITATION:
        secret = re.sub(r"[\W_]", "", secret).upper().translate(_MISREAD)
    return hashlib.sha256(f"{kind} {secret}".encode(errors="replace")).digest()


def issue(sql: sqlite3.Connection, member: int, kind: SecretKind, now: datetime) -> str:
    """Make a secret. It ends the member's earlier one of its kind, or the oldest of its page keys."""
    sql.execute(
        """DELETE FROM secrets WHERE rowid IN
        (SELECT rowid FROM secrets WHERE member = ? AND kind = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)""",
        (member, kind, MOST_PAGE_KEYS - 1 if kind is SecretKind.PAGE else 0),
    )
    secret, expires_at = secrets.token_urlsafe(32), None
    if kind is SecretKind.INVITATION:
        secret = "-".join(re.findall("....", base64.b32encode(secrets.token_bytes(10)).decode()))
        expires_at = seconds(now + INVITATION_LASTS)
    query = "INSERT INTO secrets (hash, member, kind, expires_at) VALUES (?, ?, ?, ?)"
    sql.execute(query, (hashed(kind, secret), member, kind, expires_at))
    return secret


def holder(sql: sqlite3.Connection, kind: SecretKind, secret: str, now: datetime) -> int | None:
    """Return the member whose secret it is, while it is valid."""
    query = """SELECT member FROM secrets JOIN members ON id = member
        WHERE hash = ? AND (expires_at IS NULL OR expires_at > ?) AND (until IS NULL OR until > ?)"""
    row = sql.execute(query, (hashed(kind, secret), seconds(now), seconds(now - LAST_READING))).fetchone()
    return row["member"] if row else None


def has_token(sql: sqlite3.Connection, member: int) -> bool:
    """Tell whether a member has joined, and has not been cut off."""
    return bool(
        sql.execute("SELECT 1 FROM secrets WHERE member = ? AND kind = ?", (member, SecretKind.TOKEN)).fetchone()
    )


def redeem(sql: sqlite3.Connection, member: int) -> None:
    """Mark a member's invitation as answered, and end its other secrets."""
    sql.execute("DELETE FROM secrets WHERE member = ? AND kind != ?", (member, SecretKind.INVITATION))
    sql.execute("UPDATE secrets SET is_redeemed = 1 WHERE member = ?", (member,))


def has_redeemed_code(sql: sqlite3.Connection, member: int) -> bool:
    """Tell whether a member has been given a token that it has not used yet."""
    return bool(sql.execute("SELECT 1 FROM secrets WHERE member = ? AND is_redeemed", (member,)).fetchone())


def end_redeemed_code(sql: sqlite3.Connection, member: int) -> None:
    """End an invitation that has been answered. One that has not stays valid."""
    sql.execute("DELETE FROM secrets WHERE member = ? AND is_redeemed", (member,))


def revoke(sql: sqlite3.Connection, member: int) -> None:
    """End all of a member's secrets."""
    sql.execute("DELETE FROM secrets WHERE member = ?", (member,))
