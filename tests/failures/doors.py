"""Distinctive prices and sizes, sent in by every door: taken, only reviewed, refused, or met by a fault."""

from dmsite.sheets.writing import Table, to_xlsx
from tests.auctions.make import bid
from tests.auctions.portal import row
from tests.failures.searching import Secret

TAKEN = ("form", "file", "paste", "api")
NOT_TAKEN = (
    *(f"{door}, only reviewed" for door in ("form", "file", "paste")),
    *(f"{door}, refused" for door in TAKEN),
    *("form, failed", "api, failed", "api, overtaken", "api, malformed", "outlook"),
)
LIMITS = {"reserve_price", "maximum_price"}
SECRETS = {name: Secret.named(name) for name in (*TAKEN, *NOT_TAKEN, "customer", "entry", *LIMITS)}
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


class Doors:
    """The ways to send the secret of a given name. A bid on a lot that does not exist is refused."""

    def __init__(self, scene):
        self.scene, self.browser = scene, scene.browser("A")

    def typed(self, name, lot="1"):
        return row(1, str(SECRETS[name].size), "receive", f"{SECRETS[name].amount:,}", lot=lot)

    def form(self, name, lot="1", **button):
        page = self.scene.visit(self.browser, "bid/")
        return page.send(self.typed(name, lot), **button or {"step": "review"})

    def file(self, name, lot="1"):
        table = Table("Bids", ["lot", "size", "price"], [[lot, SECRETS[name].size, -SECRETS[name].amount]])
        return self.scene.visit(self.browser, "bid/upload/").send(
            files={"file": ("bids.xlsx", to_xlsx(table))}
        )

    def paste(self, name, lot="1"):
        cells = f"lot\tsize\tcash\tdirection\n{lot}\t{SECRETS[name].size}%\t{SECRETS[name].amount:,}\tReceive"
        return self.scene.visit(self.browser, "bid/upload/").send(pasted=cells)

    def api(self, name, lot="1", trader="A", **headers):
        body = {"bids": [bid(lot, SECRETS[name].size, -SECRETS[name].amount)]}
        return self.scene.api(trader, "PUT", "/submission", json=body, headers=headers).status_code


def bid_in_every_way(scene):
    """Gives the browser that A used."""
    doors, site = Doors(scene), scene.site
    for door in (doors.form, doors.file, doors.paste):
        assert door(door.__name__).send(step="submit").status == 200
        assert door(f"{door.__name__}, refused", lot="9").status == 422
        assert door(f"{door.__name__}, only reviewed").status == 200
    assert doors.form("outlook", step="outlook", only="1").status == 200
    assert doors.api("api") == doors.api("customer", trader="X") == 200
    assert doors.api("api, refused", lot="9") == 422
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
    assert entry.send(doors.typed("entry") | arrival, step="review").send(step="submit").status == 200
    assert (len(scene.stored_receipts()), len(scene.entries("entry.made"))) == (5, 1)
    return doors.browser
