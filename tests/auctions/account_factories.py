"""A defaulter with customers."""

from datetime import timedelta
from decimal import Decimal

from auctions.portfolio.actions import accounts
from auctions.porting.actions import offer_account
from dmsite.db import clock
from tests.auctions.factories import M
from tests.auctions.portfolio_factories import PortfolioHouse

ACCOUNTS_CSV = (
    "contract,quantity,currency,group,offset_set,margin,Account,Expiry\n"
    "SOFR,1000,USD,rates,curve,6000000,H-1,2027-03\n"
    "SOFR,-400,USD,rates,curve,3000000,C-OSP,2027-06\n"
    "NOTE,200,USD,rates,,1000000,C-KES,2027-03\n"
)
CUSTOMER_SECRETS = ("Osprey", "Kestrel", "C-OSP", "C-KES")


class AccountsHouse(PortfolioHouse):
    """Osprey has 2m of margin, and Kestrel 50m. The positions' margins are 6m (house), 3m and 1m."""

    def __init__(self, **options):
        super().__init__(ACCOUNTS_CSV, **options)
        self.osprey = accounts.add_account(
            self.default, by=self.manager, name="Osprey", margin=Decimal(2 * M)
        )
        self.kestrel = accounts.add_account(
            self.default, by=self.manager, name="Kestrel", margin=Decimal(50 * M)
        )
        labels = {"H-1": "house", "C-OSP": self.osprey.code, "C-KES": self.kestrel.code}
        accounts.assign_labels(self.default, labels, by=self.manager)

    def mix(self):
        """One lot of everything, with weights of 6, 3 and 1."""
        self.build(mix_accounts=True)
        weights = {"house": 6, self.osprey.code: 3, self.kestrel.code: 1}
        accounts.confirm_weights(
            self.lot(), {code: Decimal(n) for code, n in weights.items()}, by=self.manager
        )
        return self.confirm()

    def offer(self, code="A", account=None):
        deadline = clock.now() + timedelta(hours=2)
        return offer_account(
            account or self.osprey, by=self.manager, member=self.firms[code], deadline=deadline
        )

    def labels_by_lot(self):
        return sorted(
            sorted(lot.positions.values_list("account", flat=True)) for lot in self.auction.lots.all()
        )
