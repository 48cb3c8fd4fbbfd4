"""The demo's firms and people. All are made up."""

from typing import NamedTuple


class Member(NamedTuple):
    code: str
    name: str
    fund: int
    """In thousands."""
    groups: str = "energy rates"
    affiliate_group: str = ""


MEMBERS = [
    Member("ALDER", "Alder Bank", 142_500, affiliate_group="Alder"),
    Member("ALDSEC", "Alder Securities", 31_250, affiliate_group="Alder"),
    Member("ASPEN", "Aspen Capital Markets", 96_400),
    Member("BIRCH", "Birch & Company", 118_750),
    Member("BOULEAU", "Société Bouleau", 87_300),
    Member("CEDAR", "Cedar Markets, Inc.", 154_000),
    Member("CYPRESS", "Cypress Futures", 24_800, "energy"),
    Member("EICHE", "Bankhaus Eiche", 73_900, "rates"),
    Member("ELM", "Elm Street Clearing", 42_150),
    Member("GINKGO", "Ginkgo Trust and Banking", 66_600, "rates"),
    Member("HAZEL", "Hazel Energy Trading", 38_450, "energy"),
    Member("HORNBEAM", "Hornbeam Bank", 109_200, affiliate_group="Hornbeam"),
    Member("HORNINT", "Hornbeam International", 27_700, affiliate_group="Hornbeam"),
    Member("JUNIPER", "Juniper Securities", 51_350),
    Member("LINDEN", "Linden Landesbank", 58_050, "rates"),
    Member("MAPLE", "Maple Dominion Bank", 81_900),
    Member("OLMO", "Banco Olmo", 47_600),
    Member("POPLAR", "Poplar Commodities", 22_300, "energy"),
    Member("QUERCIA", "Banca Quercia", 44_750, "rates"),
    Member("REDWOOD", "Redwood Global Markets", 131_100),
    Member("ROWAN", "Rowan Brothers", 35_500),
    Member("SPRUCE", "Spruce Nordic Bank", 54_200),
    Member("SYCAMORE", "Sycamore Financial", 69_850),
    Member("TEAK", "Teak Pacific Bank", 40_000),
    Member("WILLOW", "Willow Derivatives", 20_000),
]
DEFAULTERS = [
    Member("LARCH", "Larch Commodities", 28_000),
    Member("BLACKTHORN", "Blackthorn Securities", 64_000),
    Member("HAWTHORN", "Hawthorn Futures", 36_000),
]
# Id, name, and its member's id.
CUSTOMERS = [("KESTREL", "Kestrel Credit Fund", "CEDAR"), ("HERON", "Heron Asset Management", "ALDER")]


class Person(NamedTuple):
    name: str
    email: str
    role: str
    firm: str
    label: str
    suggestion: str


PEOPLE = [
    Person(
        "Mara Lindqvist",
        "mara@greenwood.example",
        "manager",
        "",
        "Manager",
        "Close the open auction, weigh the bids and propose a result.",
    ),
    Person(
        "Omar Haddad",
        "omar@greenwood.example",
        "manager",
        "",
        "Second manager",
        "Release what the manager has proposed.",
    ),
    Person(
        "Tess Okafor",
        "tess@alder.example",
        "trader",
        "ALDER",
        "Trader at a member",
        "Alder Bank has not bid in the open auction yet.",
    ),
    Person(
        "Kenji Mori",
        "kenji@kestrel.example",
        "trader",
        "KESTREL",
        "Direct customer",
        "A trader whose firm has a deposit at stake.",
    ),
    Person(
        "Vera Novak",
        "vera@alder.example",
        "viewer",
        "ALDER",
        "Viewer at a member",
        "See what Alder Bank won and was charged.",
    ),
    Person(
        "Colm Brady",
        "colm@greenwood.example",
        "committee",
        "",
        "Committee member",
        "Advise the house, and read a waterfall report.",
    ),
    Person(
        "Aditi Rao",
        "aditi@greenwood.example",
        "auditor",
        "",
        "Auditor",
        "Read the released auctions and the audit log.",
    ),
]
