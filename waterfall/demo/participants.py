"""The demo's firms and people. All are made up."""

from typing import NamedTuple


class DemoMember(NamedTuple):
    code: str
    name: str
    fund: int
    """In thousands."""
    groups: str = "energy rates"
    affiliate_group: str = ""


MEMBERS = [
    DemoMember("ALDER", "Alder Bank", 142_500, affiliate_group="Alder"),
    DemoMember("ALDSEC", "Alder Securities", 31_250, affiliate_group="Alder"),
    DemoMember("ASPEN", "Aspen Capital Markets", 96_400),
    DemoMember("BIRCH", "Birch & Company", 118_750),
    DemoMember("BOULEAU", "Société Bouleau", 87_300),
    DemoMember("CEDAR", "Cedar Markets, Inc.", 154_000),
    DemoMember("CYPRESS", "Cypress Futures", 24_800, "energy"),
    DemoMember("EICHE", "Bankhaus Eiche", 73_900, "rates"),
    DemoMember("ELM", "Elm Street Clearing", 42_150),
    DemoMember("GINKGO", "Ginkgo Trust and Banking", 66_600, "rates"),
    DemoMember("HAZEL", "Hazel Energy Trading", 38_450, "energy"),
    DemoMember("HORNBEAM", "Hornbeam Bank", 109_200, affiliate_group="Hornbeam"),
    DemoMember("HORNINT", "Hornbeam International", 27_700, affiliate_group="Hornbeam"),
    DemoMember("JUNIPER", "Juniper Securities", 51_350),
    DemoMember("LINDEN", "Linden Landesbank", 58_050, "rates"),
    DemoMember("MAPLE", "Maple Dominion Bank", 81_900),
    DemoMember("OLMO", "Banco Olmo", 47_600),
    DemoMember("POPLAR", "Poplar Commodities", 22_300, "energy"),
    DemoMember("QUERCIA", "Banca Quercia", 44_750, "rates"),
    DemoMember("REDWOOD", "Redwood Global Markets", 131_100),
    DemoMember("ROWAN", "Rowan Brothers", 35_500),
    DemoMember("SPRUCE", "Spruce Nordic Bank", 54_200),
    DemoMember("SYCAMORE", "Sycamore Financial", 69_850),
    DemoMember("TEAK", "Teak Pacific Bank", 40_000),
    DemoMember("WILLOW", "Willow Derivatives", 20_000),
]
DEFAULTERS = [
    DemoMember("LARCH", "Larch Commodities", 28_000),
    DemoMember("BLACKTHORN", "Blackthorn Securities", 64_000),
    DemoMember("HAWTHORN", "Hawthorn Futures", 36_000),
]
# Id, name, and its member's id.
CUSTOMERS = [("KESTREL", "Kestrel Credit Fund", "CEDAR"), ("HERON", "Heron Asset Management", "ALDER")]


class DemoAccount(NamedTuple):
    """A customer account of a defaulter, which holds all the positions in one symbol."""

    name: str
    label: str
    symbol: str
    margin: int


PORTED_ACCOUNT = DemoAccount("Plover Pension Fund", "C-101", "EUR10Y", 31_500_000)
AUCTIONED_ACCOUNT = DemoAccount("Curlew Gas Supply", "C-102", "NATGAS", 24_000_000)


class DemoUser(NamedTuple):
    name: str
    email: str
    role: str
    firm: str
    label: str
    suggestion: str


PEOPLE = [
    DemoUser(
        "Mara Lindqvist",
        "mara@greenwood.example",
        "manager",
        "",
        "Manager",
        "Close the open auction, weigh the bids and propose a result.",
    ),
    DemoUser(
        "Omar Haddad",
        "omar@greenwood.example",
        "manager",
        "",
        "Second manager",
        "Release what the manager has proposed.",
    ),
    DemoUser(
        "Tess Okafor",
        "tess@alder.example",
        "trader",
        "ALDER",
        "Trader at a member",
        "Alder Bank has not bid in the open auction yet.",
    ),
    DemoUser(
        "Kenji Mori",
        "kenji@kestrel.example",
        "trader",
        "KESTREL",
        "Direct customer",
        "A trader whose firm has a deposit at stake.",
    ),
    DemoUser(
        "Vera Novak",
        "vera@alder.example",
        "viewer",
        "ALDER",
        "Viewer at a member",
        "See what Alder Bank won and was charged.",
    ),
    DemoUser(
        "Colm Brady",
        "colm@greenwood.example",
        "committee",
        "",
        "Committee member",
        "Advise the clearing house, and read a waterfall report.",
    ),
    DemoUser(
        "Aditi Rao",
        "aditi@greenwood.example",
        "auditor",
        "",
        "Auditor",
        "Read the released auctions and the audit log.",
    ),
]
