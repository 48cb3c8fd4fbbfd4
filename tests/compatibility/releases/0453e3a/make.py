"""Made the files in this folder. It imports release 0453e3a's own modules, so leave its imports as they are.

Run it with that release first on PYTHONPATH: see ../../README.md.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path

HERE = Path(__file__).resolve().parent
M = 1_000_000
START, CLOSE = datetime(2025, 3, 3, 9, tzinfo=UTC), datetime(2099, 6, 1, 12, tzinfo=UTC)
TOTP_KEY = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
BOOK = """\
contract,description,quantity,currency,group,offset_set,margin,mark,hedge,Desk,Expiry,Trader's note
CRUDE-MAR,Crude oil,1000,USD,energy,crude,4000000,70,no,London,2026-03-20,"Großkunde, rolled twice"
CRUDE-JUN,Crude oil,-801,USD,energy,crude,3000000.01,69.5,no,London,2026-06-19,
GAS-MAR,Natural gas,300,USD,energy,,900000,3.25,yes,Houston,2026-03-27,Bought by the house
"""


def main():
    from tests.stack.postgres import Database

    shutil.rmtree(HERE / "keys", ignore_errors=True)
    database = Database()
    try:
        with tempfile.TemporaryDirectory() as home:
            for kind, url in {"sqlite": "", "postgresql": database.url}.items():
                shutil.rmtree(HERE / kind, ignore_errors=True)
                (HERE / kind).mkdir()
                settings = {"DMS_HOME": home, "DATABASE_URL": url, "DMS_REQUIRE_MFA": "no"}
                env = os.environ | settings | {"DJANGO_SETTINGS_MODULE": "dmsite.settings"}
                subprocess.run([sys.executable, __file__, kind], env=env, check=True)
            shutil.copytree(Path(home, "keys"), HERE / "keys")
    finally:
        database.remove()


def make(folder):
    import django

    django.setup()
    from allauth.mfa.totp.internal.auth import TOTP
    from auctions.actions import lifecycle, lots, positions
    from auctions.actions.defaults import declare_default
    from auctions.actions.position_imports import import_file
    from auctions.queries.positions import unassigned
    from django.core.management import call_command
    from django.test import Client
    from members.actions.tokens import make_token
    from tests.auctions.make import NO_COMMITTEE, House, bid, millions_charged
    from waterfall.actions.defaults import conclude

    from dmsite import audit, clock, keys, startup
    from tests.members import make as register

    startup.prepare()
    clock.move_to(START)

    # A, B and C each have a fund of 20m. In every default the first 30m of the loss is not theirs.
    house = House("icc-2023").admit("X", "A").open().usual_bids()
    house.submit("X", bid(1, 1, -30 * M))
    house.close().release()
    conclude(house.default, by=house.manager)
    auctions = {"concluded": house.auction}

    def declare(name, rulebook, other_losses, lot_count=1):
        resources = {"defaulter_margin": 20, "defaulter_fund": 5, "house_initial": 5, "house_fund": 10}
        house.default = declare_default(
            by=house.manager,
            defaulter=register.member(name.upper().replace(" ", "-")),
            rulebook=rulebook,
            other_losses=Decimal(other_losses * M),
            **{resource: Decimal(millions * M) for resource, millions in resources.items()},
        )
        for person in [house.committee, *(house.traders[code] for code in "ABC")]:
            house.undertake(person)
        auctions[name] = house.draft(lot_count).auction

    declare("restated", "iceu-2020", 24, lot_count=0)
    import_file(house.default, BOOK, by=house.manager, name="book.csv")
    lot = lots.add_lot(house.auction, by=house.manager, margin=Decimal(10 * M), group="rates")
    crude = unassigned(house.default).filter(offset_set="crude")
    positions.move_positions(house.default, crude, by=house.manager, lot=lot)
    house.open().usual_bids().close().release()
    house.add_cost("1500000.01").restate()

    # Both are declared before either is released, and each takes 15m from C's fund of 20m.
    declare("overlap one", "icc-2023", 33)
    declare("overlap two", "icc-2023", 33)
    for name in ("overlap one", "overlap two"):
        house.auction, house.default = auctions[name], auctions[name].default
        assert millions_charged(house.open().usual_bids().close().release())["C fund"] == 15

    declare("open", "icc-2023", 0)
    opens_at = clock.now().replace(second=0, microsecond=0) + timedelta(days=1)
    lots.set_times(house.auction, by=house.manager, opens_at=opens_at, closes_at=CLOSE)
    lifecycle.announce(house.auction, by=house.manager, not_practicable=NO_COMMITTEE)
    house.open().usual_bids()

    TOTP.activate(house.approver, TOTP_KEY)
    people = {"manager": house.manager, "A": house.traders["A"], "C": house.traders["C"]}
    tokens = {
        name: make_token(by=person, name="Kept", lasts=timedelta(days=36_500))
        for name, person in people.items()
    }
    console = register.sign_in(Client(SERVER_NAME="localhost"), house.manager)

    def get(address, who=None):
        answer = console.get(address, headers={"Authorization": f"Bearer {tokens[who]}"} if who else {})
        assert answer.status_code == 200, (address, answer.status_code)
        return answer.getvalue()

    calls, downloads = [], []
    for name, auction in auctions.items():
        api = f"/api/v1/auctions/{auction.pk}"
        calls += [("C", api), ("C", f"{api}/submission")]
        downloads.append(f"/defaults/{auction.default_id}/positions/positions.csv")
        if name != "open":
            calls += [("manager", f"{api}/case"), ("manager", f"{api}/result"), ("C", f"{api}/result")]
            for row in auction.results.all():
                statement = f"/auctions/{auction.pk}/statements/{row.version}"
                downloads += [f"{statement}/trades.csv", f"{statement}/charges.csv"]
    answers = [{"who": who, "address": at, "answer": json.loads(get(at, who))} for who, at in calls]
    for each in answers:
        each["answer"].pop("server_time", None)
    files = {address: get(address).decode("utf-8-sig") for address in downloads}
    # Asking for a document stores it.
    get(document := f"/auctions/{house.auction.pk}/documents/circular.pdf")

    receipt = json.loads(get(f"/api/v1/auctions/{house.auction.pk}/submission", "C"))["receipt"]
    proof = json.loads(get(f"/api/v1/auctions/{auctions['restated'].pk}/result", "C"))["proof"]
    head = audit.head()
    facts = {
        "public_key": keys.public_key(),
        "head": f"{head.number}:{head.hash}",
        "verified": dict(re.findall(r"(Receipts|Released results|Deposits): (\d+)", call_command("verify"))),
        "password": register.PASSWORD,
        "manager": house.manager.email,
        "approver": house.approver.email,
        "approver_totp_key": TOTP_KEY,
        "tokens": tokens,
        "auctions": {name: {"id": row.pk, "default": row.default_id} for name, row in auctions.items()},
        "closes_at": CLOSE.isoformat(),
        "document": document,
    }
    for name, content in {"facts": facts, "receipt": receipt, "proof": proof, "downloads": files}.items():
        (folder / f"{name}.json").write_text(json.dumps(content, indent=1) + "\n")
    (folder / "api.jsonl").write_text("".join(json.dumps(each) + "\n" for each in answers))
    call_command("backup", folder / "backup.zip")


if __name__ == "__main__":
    make(HERE / sys.argv[1]) if sys.argv[1:] else main()
