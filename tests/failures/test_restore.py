"""The loss of the whole host: all that is left is a backup, the keys and the firms' receipts."""

import json
import shutil


def test_a_restored_house_verifies_and_knows_which_receipt_it_has_lost(site, new_stack):
    released, running = site.open_auctions(2)
    site.do("postpone", running.id, 30)
    released.usual_bids()
    released.close()
    released.release()
    result = released.api("manager", "GET", "/result").json()
    before = running.submit("A").receipt
    new = new_stack(site.mode, DJANGO_SETTINGS_MODULE="tests.failures.settings")
    site.dms("backup", new.folder / "backup.zip")
    for name, receipt in {"before": before, "after": running.submit("A").receipt}.items():
        (new.folder / f"{name}.json").write_text(json.dumps(receipt))

    shutil.copytree(site.home / "keys", new.home / "keys")
    new.dms("restore", "backup.zip")
    new.server.start(wait=False)
    (results,) = site.sql("SELECT count(*) FROM waterfall_result")[0]
    assert f"Released results: {results}." in new.dms("verify", "--receipt", "before.json").stdout
    assert "after.json" in new.dms("verify", "--receipt", "after.json", status=1).stderr

    new.server.wait_until_ready()
    released.site = running.site = new
    assert released.api("manager", "GET", "/result").json() == result
    assert running.api("A", "GET", "/submission").json()["receipt"] == before
