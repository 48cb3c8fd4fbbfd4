"""Distinctive prices and sizes, sent in by every door: taken, only reviewed, refused, or met by an error."""

from dmsite.sheets.writing import Table, to_xlsx
from tests.auctions.factories import bid
from tests.auctions.portal_client import bid_row_fields
from tests.failures.leak_search import Secret

ACCEPTED = ("form", "file", "paste", "api")
NOT_ACCEPTED = (
    *(f"{door}, only reviewed" for door in ("form", "file", "paste")),
    *(f"{door}, refused" for door in ACCEPTED),
    *("form, failed", "api, failed", "api, overtaken", "api, malformed", "preview"),
)
LIMITS = {"reserve_price", "maximum_price"}
SECRETS = {name: Secret.named(name) for name in (*ACCEPTED, *NOT_ACCEPTED, "customer", "entry", *LIMITS)}
_BREAK = {
    "embedded": (
        "CREATE TRIGGER broken BEFORE INSERT ON auctions_submission BEGIN SELECT RAISE(ABORT, 'No'); END",
        "DROP TRIGGER broken",
    ),
    "production": (
        "ALTER TABLE auctions_submission ADD CONSTRAINT broken CHECK (false) NOT VALID",
        "ALTER TABLE auctions_submission DROP CONSTRAINT broken",
    ),
}


def open_auction(site):
    """X is a direct customer of B's, and under this rulebook its bids count towards B's requirement."""
    reserve, maximum = SECRETS["reserve_price"].amount, SECRETS["maximum_price"].amount
    return site.open_auction(
        rulebook="icsg", customer_of="B", reserve_price=str(-reserve), maximum_price=str(maximum)
    )


def _bids(name):
    """As (size, amount). A refused one comes with a bid for 100%, because thin error quotes the total."""
    return [(SECRETS[name].size, SECRETS[name].amount), *[(100, 1)] * name.endswith("refused")]


def _typed(name):
    rows = (
        bid_row_fields(key, str(size), "receive", f"{cash:,}")
        for key, (size, cash) in enumerate(_bids(name), 1)
    )
    return {field: value for each in rows for field, value in each.items()}


class BidChannels:
    """The ways for A to send the secret of a given name."""

    def __init__(self, scene):
        self.scene, self.browser = scene, scene.browser("A")

    def form(self, name, **button):
        return self.scene.visit(self.browser, "bid/").send(_typed(name), **button or {"step": "review"})

    def file(self, name):
        table = Table("Bids", ["lot", "size", "price"], [["1", size, -price] for size, price in _bids(name)])
        return self.scene.visit(self.browser, "bid/upload/").send(files={"file": ("b.xlsx", to_xlsx(table))})

    def paste(self, name):
        cells = "".join(f"\n1\t{size}%\t{cash:,}\tReceive" for size, cash in _bids(name))
        return self.scene.visit(self.browser, "bid/upload/").send(pasted=f"lot\tsize\tcash\tdirection{cells}")

    def api(self, name, trader="A", **headers):
        body = {"bids": [bid(1, size, -price) for size, price in _bids(name)]}
        return self.scene.api(trader, "PUT", "/submission", json=body, headers=headers).status_code


def bid_in_every_way(scene):
    """Gives the browser that A used."""
    doors, site = BidChannels(scene), scene.site
    for door in (doors.form, doors.file, doors.paste):
        assert door(door.__name__).send(step="submit").status == 200
        refusal = door(f"{door.__name__}, refused")
        assert (refusal.status, "add up to" in refusal.text) == (422, True)
        assert door(f"{door.__name__}, only reviewed").status == 200
    assert doors.form("preview", step="preview", only="1").status == 200
    assert doors.api("api") == doors.api("customer", trader="X") == 200
    assert doors.api("api, refused") == 422
    assert doors.api("api, overtaken", **{"If-Match": "none"}) == 409
    malformed = '{{"bids": [{{"size": {0.size}, "price": {0.amount}'.format(SECRETS["api, malformed"])
    assert scene.api("A", "PUT", "/submission", data=malformed).status_code == 422

    site.sql(_BREAK[site.mode][0])
    try:
        assert doors.form("form, failed").send(step="submit").status == doors.api("api, failed") == 500
    finally:
        site.sql(_BREAK[site.mode][1])

    (party,) = scene.rows("auctions_party", "id", "code LIKE 'C%'")[0]
    arrival = {"received_at": f"{scene.opens_at:%Y-%m-%dT%H:%M:%S}", "channel": "By telephone"}
    entry = scene.visit("manager", f"parties/{party}/enter/")
    assert entry.send(_typed("entry") | arrival, step="review").send(step="submit").status == 200
    assert (len(scene.stored_receipts()), len(scene.entries("entry.made"))) == (5, 1)
    return doors.browser
