"""A release's data, moved between the two kinds of database by `dms backup` and `dms restore`."""

import json
import sqlite3
import zipfile
from contextlib import ExitStack

import psycopg
import pytest

from tests.compatibility.installation import installation
from tests.compatibility.test_stored_data import APPEND_ONLY, counts
from tests.stack.test_start_up import refusal

AWKWARD = 'tab\t line\n return\r back\\slash \\N \\. "quoted" 清算 🙂'


@pytest.fixture
def new_site(release):
    with ExitStack() as sites:
        yield lambda kind: sites.enter_context(installation(release / kind))


def tables_in(file):
    with zipfile.ZipFile(file) as backup:
        return {name: backup.read(name) for name in backup.namelist()}


def assert_whole(site, origin):
    site.folder, site.facts = origin.folder, origin.facts
    assert counts(site.verify()) == origin.facts["verified"]
    for table in APPEND_ONLY:
        with pytest.raises((sqlite3.IntegrityError, psycopg.IntegrityError), match="is append-only"):
            site.stack.sql(f"DELETE FROM {table}")


def test_an_older_schema_goes_from_sqlite_to_postgresql_and_back_without_postgresqls_programs(
    new_site, tmp_path
):
    first, second, third = new_site("sqlite"), new_site("postgresql"), new_site("sqlite")
    first.load_unmigrated()
    add_mail = (
        'INSERT INTO dmsite_mail ("to", subject, body, queued_at, attempts, last_error) '
        f"VALUES ('a@test.example', '', '{AWKWARD}', '2025-03-08 17:00:00.25', 0, '')"
    )
    first.stack.sql(add_mail)
    first.stack.sql("UPDATE sqlite_sequence SET seq = 9000 WHERE name = 'dmsite_mail'")
    applied = first.stack.sql("SELECT count(*) FROM django_migrations")

    assert not first.stack.dms("backup", tmp_path / "old.zip", PATH="").stderr
    assert first.stack.sql("SELECT count(*) FROM django_migrations") == applied
    second.stack.dms("restore", tmp_path / "old.zip", PATH="")
    assert_whole(second, first)
    second.stack.sql(add_mail)
    second.stack.dms("backup", tmp_path / "new.zip", PATH="")
    third.stack.dms("restore", tmp_path / "new.zip", PATH="")
    assert_whole(third, first)
    third.stack.sql(add_mail)

    last = third.stack.sql("SELECT id, body FROM dmsite_mail ORDER BY id DESC LIMIT 3")
    assert [body for _, body in last] == [AWKWARD] * 3
    assert [number for number, _ in last[:2]] == [9002, 9001]
    # Every column that the release had is back as SQLite first stored it.
    for (table,) in first.stack.sql("SELECT name FROM sqlite_master WHERE type = 'table'"):
        if table.startswith(("audit_log", "members_user", "auctions_submission", "waterfall_result")):
            names = ", ".join(f'"{row[1]}"' for row in first.stack.sql(f"PRAGMA table_info({table})"))
            query = f"SELECT {names} FROM {table}"
            assert set(first.stack.sql(query)) <= set(third.stack.sql(query)), table


@pytest.mark.parametrize(("made_on", "restored_on"), [("sqlite", "postgresql"), ("postgresql", "sqlite")])
def test_a_released_backup_restores_into_the_other_kind_of_database(new_site, made_on, restored_on):
    origin, site = new_site(made_on), new_site(restored_on)
    site.stack.dms("restore", origin.folder / "backup.zip")
    assert_whole(site, origin)


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_restore_that_fails_at_its_last_table_leaves_the_database_empty(new_site, kind, tmp_path):
    origin, site = new_site("sqlite"), new_site(kind)
    origin.load_unmigrated()
    origin.stack.dms("backup", tmp_path / "good.zip")
    members = tables_in(tmp_path / "good.zip")
    manifest = json.loads(members["manifest.json"])
    last = max(name for name, count in manifest["row_counts"].items() if count)
    manifest["row_counts"][last] += 1
    with zipfile.ZipFile(tmp_path / "short.zip", "w") as short:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            short.writestr(name, content)

    assert "is damaged" in refusal(site.stack, "restore", tmp_path / "short.zip")
    listing = "pg_tables WHERE schemaname = 'public'" if site.stack.database else "sqlite_master"
    assert site.stack.sql(f"SELECT * FROM {listing}") == []


def test_a_value_that_only_sqlite_holds_is_reported_by_the_backup(new_site, tmp_path):
    origin, site = new_site("sqlite"), new_site("postgresql")
    origin.load_unmigrated()
    origin.stack.sql("UPDATE members_user SET name = 'a' || char(0) || 'b'")
    assert "members_user.name" in origin.stack.dms("backup", tmp_path / "odd.zip").stderr
    assert "SQLite alone" in refusal(site.stack, "restore", tmp_path / "odd.zip")
