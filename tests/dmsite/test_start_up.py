import zipfile

import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from dmsite.conf import startup
from dmsite.errors import Refused
from dmsite.runtime.backups import actions

pytestmark = pytest.mark.django_db


def test_a_database_from_a_later_version_is_refused():
    MigrationRecorder(connection).record_applied("dmsite", "9999_later")
    with pytest.raises(Refused, match="later version"):
        startup.prepare_database()


def test_a_backup_refuses_an_empty_database_an_existing_file_and_a_missing_folder(tmp_path):
    with pytest.raises(Refused, match="nothing to back up"):
        actions.create_backup(tmp_path / "new")
    startup.prepare_database()
    (tmp_path / "old").write_text("kept")
    with pytest.raises(Refused, match="is there already"):
        actions.create_backup(tmp_path / "old")
    with pytest.raises(Refused, match="No such file or directory"):
        actions.create_backup(tmp_path / "missing" / "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["kept"]


def test_a_restore_refuses_a_missing_damaged_or_foreign_file(tmp_path):
    file = tmp_path / "backup"
    with pytest.raises(Refused, match="No such file or directory"):
        actions.restore(file)
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr("manifest.json", '{"database": "Oracle", "key_fingerprint": "", "made_at": ""}')
        packed.writestr("database", "many rows")
    with pytest.raises(Refused, match="is a backup of Oracle"):
        actions.restore(file)
    for content in (file.read_bytes().replace(b"many rows", b"many cows"), file.read_bytes()[:-30], b""):
        file.write_bytes(content)
        with pytest.raises(Refused, match="is damaged"):
            actions.restore(file)
