"""`dms rotatekey` on a release's data, which has sealed bids, results, receipts and second factors."""

import json
import shutil
import signal
import sys

from tests.compatibility.installation import installation
from tests.compatibility.test_stored_data import counts
from tests.stack.test_start_up import refusal

# A rotation that kills itself just before its commit, or between that and the rename of the key.
KILLED_AT = """
import django, os, signal, sys
os.environ["DJANGO_SETTINGS_MODULE"] = "dmsite.settings"
django.setup()
from dmsite.records import key_files, key_history
from dmsite.runtime import key_rotation
record = key_history.record_rotation
def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)
def record_then(successor):
    record(successor)
    key_files.finish_rotation = die
    if sys.argv[1] == "before the commit":
        die()
key_history.record_rotation = record_then
key_rotation.rotate_master_key()
"""


def kill_a_rotation(stack, when):
    stack._run([sys.executable, "-c", KILLED_AT, when], -signal.SIGKILL, {})


def test_all_goes_on_working_after_rotations_that_are_killed_or_finish(release, mode, tmp_path):
    folder = release / {"embedded": "sqlite", "production": "postgresql"}[mode]
    with installation(folder) as site:
        stack, first_key = site.stack, site.read("receipt.json")["public_key"]
        site.load_unmigrated()
        kill_a_rotation(stack, "before the commit")
        assert stack.dms("publickey", "--all").stdout.split() == [first_key]
        kill_a_rotation(stack, "after the commit")
        said = stack.dms("rotatekey")
        assert not said.stderr
        last_key, second_key, oldest = stack.dms("publickey", "--all").stdout.split()
        assert (oldest, len({first_key, second_key, last_key})) == (first_key, 3)
        assert last_key in said.stdout

        stack.start()
        assert "Stop `dms serve`" in refusal(stack, "rotatekey")
        if stack.database:
            shutil.copytree(stack.home / "keys", tmp_path / "other host" / "keys")
            assert "using the database" in refusal(stack, "rotatekey", DMS_HOME=tmp_path / "other host")
        site.sign_in("manager")
        address = f"/api/v1/auctions/{site.facts['auctions']['open']['id']}/submission"
        earlier = site.api("C", address)["receipt"]
        assert earlier == site.read("receipt.json")
        bids = {"bids": [{"lot": "1", "size": "50", "price": "-11000000"}]}
        later = site.api("C", address, "PUT", json=bids, headers={"If-Match": earlier["id"]})
        assert later["public_key"] == last_key
        (kept := tmp_path / "later.json").write_text(json.dumps(later))
        stack.dms("checkreceipt", kept, folder / "receipt.json", "--key", last_key, "--key", first_key)
        stack.dms("checkreceipt", kept, "--key", first_key, status=1)
        verified = counts(site.verify("--receipt", kept))
        assert int(verified["Receipts"]) == int(site.facts["verified"]["Receipts"]) + 1

        # A backup from before names the retired key, which is the one that restores it.
        line = refusal(
            stack, "restore", folder / "backup.zip", DATABASE_URL="", DMS_HOME=home_with_keys(stack, tmp_path)
        )
        (retired,) = (file for file in (tmp_path / "new").glob("keys/retired/*") if str(file) in line)
        assert retired.read_text() == (release / "keys" / "master.key").read_text()


def home_with_keys(stack, tmp_path):
    shutil.copytree(stack.home / "keys", tmp_path / "new" / "keys")
    return tmp_path / "new"
