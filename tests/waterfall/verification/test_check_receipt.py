import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from django.urls import reverse

from auctions.bidding.checkreceipt_command import main
from dmsite.errors import Refused
from dmsite.records import keys
from tests.api.client import api_client
from tests.auctions.factories import House, bid
from tests.members.factories import sign_in
from waterfall.models import Result

CHECKOUT = Path(__file__).parents[3]


@pytest.fixture
def house(db):
    return House().open().usual_bids()


@pytest.fixture
def receipt(house):
    return api_client(house.traders["A"], house.auction).put(bid(1, 50, -1, desk="Zürich 東京")).json()


@pytest.fixture
def check(tmp_path):
    def checking(*documents, key=None):
        paths = [tmp_path / f"{number}.json" for number in range(len(documents))]
        for path, document in zip(paths, documents, strict=True):
            path.write_text(json.dumps(document, ensure_ascii=False, indent=1))
        return main([*map(str, paths), "--key", key or keys.public_key()])

    return checking


def test_a_receipt_checks_with_no_home_and_by_the_manuals_own_code(receipt, tmp_path):
    (tmp_path / "receipt.json").write_text(json.dumps(receipt))
    (code,) = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs" / "receipts.md").read_text(), re.DOTALL)
    commands = [
        [CHECKOUT / "manage.py", "checkreceipt", "receipt.json", "--key", keys.public_key()],
        ["-c", code, "receipt.json", keys.public_key()],
    ]
    for command in commands:
        subprocess.run([sys.executable, *command], cwd=tmp_path, env={"DMS_HOME": "home"}, check=True)
    assert not (tmp_path / "home").exists()


def test_any_change_or_another_key_fails(receipt, check):
    assert check(receipt) == 0
    assert check(receipt, key="ab" * 32) == 1
    for name in receipt.keys() - {"kind", "public_key"}:
        assert check(receipt | {name: "0"}) == 1, name
    assert check(receipt | {"bids": [receipt["bids"][0] | {"price": "-2"}]}) == 1


def test_a_receipt_can_be_shown_without_its_bids(receipt, check):
    assert check({name: value for name, value in receipt.items() if name not in ("bids", "salt")}) == 0


@pytest.mark.parametrize("document", [[], {}, {"kind": []}, {"bids": [], "receipt": None}])
def test_another_kind_of_file_is_refused(check, document):
    with pytest.raises(Refused, match="is not a receipt"):
        check(document)


def test_after_the_release_a_firm_gets_proof_that_its_last_receipt_was_in_the_book(
    house, receipt, check, client
):
    api, address = (
        api_client(house.traders["A"], house.auction),
        reverse("inclusion_proof", args=[house.auction.pk]),
    )
    last = api.put(bid(1, 50, -2)).json()
    house.close()
    assert sign_in(client, house.traders["A"]).get(address).status_code == 404
    house.release()
    proof = client.get(address).json()
    assert address in client.get(reverse("receipt", args=[house.auction.pk, last["id"]])).text
    assert proof == api.get("/result").json()["proof"]
    assert proof["case_digest"] == Result.objects.get().case_digest
    assert check(last, proof) == check(api.get("/submission").json(), api.get("/result").json()) == 0
    assert check(receipt, proof) == check(proof | {"receipt": receipt["id"]}) == 1
