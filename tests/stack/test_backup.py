import shutil
import stat
import zipfile

import pytest

from tests.stack.test_start_up import refusal

FILL = """
from django.contrib.sessions.backends.db import SessionStore
from dmsite.conf import startup
from dmsite.records import audit, keys
startup.prepare_database()
SessionStore().create()
key = keys.new_wrapped_key()
sealed = keys.Cipher(key).encrypt("a secret", "label")
audit.record("test.sealed", None, by="test", key=key.hex(), sealed=sealed.hex())
"""
READ = """
import json
from dmsite.records import audit, keys
from dmsite.models import AuditEntry
details = json.loads(AuditEntry.objects.get().details)
opened = keys.Cipher(bytes.fromhex(details["key"])).decrypt(bytes.fromhex(details["sealed"]), "label")
result = [opened, audit.record("test.after", None, by="test").number]
"""


def test_a_backup_is_restored_with_its_keys_into_an_empty_database_only(new_stack, mode):
    old, new = new_stack(mode), new_stack(mode)
    old.server.start(wait=False)
    old.python(FILL)
    old.server.wait_until_ready()
    file = old.folder / "monday.zip"
    assert "The keys are not in it" in old.dms("backup", file).stdout
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    with zipfile.ZipFile(file) as archive:
        content = b"".join(map(archive.read, archive.namelist()))
    assert not any(key.read_bytes().strip() in content for key in old.home.glob("keys/*"))

    assert "not empty" in refusal(old, "restore", file)
    (new.home / "keys").mkdir(parents=True)
    (new.home / "keys" / "master.key").write_text("ab" * 32)
    assert "is not the one" in refusal(new, "restore", file)
    shutil.copytree(old.home / "keys", new.home / "keys", dirs_exist_ok=True)
    assert "ends at entry 1" in new.dms("restore", file).stdout

    assert "All is in order" in new.dms("verify").stdout
    assert new.python(READ) == ["a secret", 2]
    assert new.sql("SELECT * FROM django_session") == []
    with pytest.raises(Exception, match="append-only"):
        new.sql("DELETE FROM audit_log")


def test_a_restore_over_a_later_history_records_the_loss_and_verifies(new_stack):
    stack = new_stack()
    stack.python(
        f"{FILL}\nfrom django.core.management import call_command\ncall_command('backup', 'old.zip')\n{READ}"
    )
    for file in stack.home.glob("dms.sqlite3*"):
        file.unlink()
    stack.dms("restore", "old.zip")
    actions = [action for (action,) in stack.sql("SELECT action FROM audit_log ORDER BY number")]
    assert actions == ["test.sealed", "log.went_back", "log.loss_acknowledged"]
    stack.dms("verify")
