import json
import threading
import zipfile

import pytest
from django.db import connection

from dmsite.errors import Refused
from dmsite.models import Mail
from dmsite.records import audit, keys
from dmsite.runtime.backups import actions, archive
from dmsite.runtime.backups.schema import Column, Schema
from dmsite.runtime.backups.sqlite import SPELLINGS, fits_postgresql


@pytest.mark.django_db
def test_every_table_but_the_sessions_is_backed_up_and_every_column_has_a_spelling():
    with connection.cursor() as cursor:
        cursor.execute("SELECT app, name FROM django_migrations")
        tables = Schema(cursor.fetchall(), "It").tables()
    left_out = set(connection.introspection.table_names()) - {table.name for table in tables}
    assert left_out == {"django_session", "django_migrations"}
    assert {column.kind for table in tables for column in table.columns} <= SPELLINGS.keys()


@pytest.mark.django_db
def test_a_backup_from_a_later_version_is_refused(tmp_path):
    with pytest.raises(Refused, match="later version"):
        Schema([("dmsite", "9999_later")], "It")
    with zipfile.ZipFile(tmp_path / "later", "w") as later:
        later.writestr("manifest.json", '{"format": 3, "novelty": true}')
    with pytest.raises(Refused, match="later version"):
        actions.restore(tmp_path / "later")


@pytest.mark.django_db(transaction=True)
def test_a_backup_holds_one_moment_and_blocks_no_writer(tmp_path, monkeypatch):
    keys.store_fingerprint()
    audit.record("test.before", None, by="test")

    def write():
        entry = audit.record("test.during", None, by="test")
        Mail.objects.create(to="a@test.example", queued_at=entry.at)
        connection.close()

    def write_then_copy(*arguments):
        (writer := threading.Thread(target=write)).start()
        writer.join()
        return archive.write_archive(*arguments)

    monkeypatch.setattr(actions, "write_archive", write_then_copy)
    counts = actions.create_backup(tmp_path / "backup").row_counts
    assert (counts["audit_log"], counts["dmsite_mail"]) == (1, 0)
    assert (audit.current_head().number, Mail.objects.count()) == (2, 1)


@pytest.mark.parametrize(
    ("kind", "text", "fits"),
    [
        ("CharField", "清算所", True),
        ("CharField", "four", False),
        ("TextField", "a\0", False),
        ("PositiveIntegerField", "2147483647", True),
        ("PositiveIntegerField", "2147483648", False),
        ("JSONField", json.dumps(["🙂", "\\u0000"]), True),
        ("JSONField", json.dumps("\\\0"), False),
        ("JSONField", json.dumps("\ud83d"), False),
    ],
)
def test_what_postgresql_would_refuse(kind, text, fits):
    assert fits_postgresql(Column("name", kind, 3 if kind == "CharField" else None), text) == fits
