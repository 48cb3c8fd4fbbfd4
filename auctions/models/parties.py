from decimal import Decimal

from django.db import models

from auctions.models.auctions import Auction
from auctions.models.defaults import Default
from auctions.models.lots import Lot
from auctions.models.requests import ApprovalRequest
from dmsite import money
from dmsite.db.fields import ExactField
from members.models import Deposit, Firm
from members.models.firms import FirmFinancials


class Party(FirmFinancials):
    """A firm in one auction. Its figures follow the register until the announcement, then never change."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="parties")
    # A drill's made-up party has no firm.
    firm = models.ForeignKey(Firm, models.PROTECT, null=True, related_name="+")
    code = models.TextField()
    # Used before this default's auctions here. Only a drill from a case has any.
    fund_used = ExactField(default=Decimal(0))
    assessment_used = ExactField(default=Decimal(0))
    transfers_to = models.ForeignKey("self", models.SET_NULL, null=True, related_name="transferors")
    # Additional margin that it must post before its bids count [ICSG and ICEU 2.8].
    margin_due = ExactField(null=True)

    # A direct customer's way in [2.6]. A member is admitted from the start.
    member = models.ForeignKey("self", models.CASCADE, null=True, related_name="customers")
    confirmed_at = models.DateTimeField(null=True)
    agreed_at = models.DateTimeField(null=True)
    deposit = models.ForeignKey(Deposit, models.PROTECT, null=True, related_name="+")
    deposit_amount = ExactField(null=True)
    # The auction for which the deposit was made. Its second auctions draw on what is left of it.
    deposited_for = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    is_admitted = models.BooleanField(default=True)

    # Lot to size, as last notified; a requirement of zero is left out.
    requirements = models.JSONField(default=dict)
    # The lots on which the requirement is not met. With `submission`, all that the monitor may know.
    short_on = models.JSONField(default=list)
    submission = models.OneToOneField("Submission", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["name", "code"]
        constraints = [models.UniqueConstraint(fields=["auction", "code"], name="party_code")]

    def __str__(self) -> str:
        return self.name

    def counted_wwr_fund(self, default: Default) -> Decimal:
        """[ICC 3.4]"""
        return self.wwr_fund if default.rulebook.wwr_funds else Decimal(0)

    def required_fund(self, default: Default) -> Decimal:
        return self.fund if default.specific_wwr else money.total([self.fund, self.counted_wwr_fund(default)])

    def requirement(self, lot: Lot) -> Decimal:
        return Decimal(self.requirements.get(lot.code, 0))


class Waiver(models.TextChoices):
    """Why a party had no fair chance to bid for a lot.

    Under `NO_NOTICE` and `OUTAGE` it has no requirement. Under the others it keeps it, and is excused if it ends up short.
    """

    NO_NOTICE = "no_notice", "The firm could not see the lot in time for the rulebook's notice."
    BIDS_SET_ASIDE = (
        "bids_set_aside",
        "The firm's bids stopped counting too close to the close for it to bid again.",
    )
    LATE_MARGIN_CALL = "late_margin_call", "Additional margin was called too close to the close."
    LATE_RULING = (
        "late_ruling",
        "The firm was told too close to the close that its bids would count after all.",
    )
    OUTAGE = "outage", "An outage at the clearing house kept the firm's bids out."
    NO_TRADER = (
        "no_trader",
        "The clearing house had removed the firm's traders, or had not approved one in time.",
    )


class LotTerm(models.Model):
    """How one party's terms on one lot depart from everybody's [2.4, 2.6, 2.9]."""

    lot = models.ForeignKey(Lot, models.CASCADE, related_name="terms")
    party = models.ForeignKey(Party, models.CASCADE, related_name="terms")
    excused = models.BooleanField(default=False)
    barred = models.BooleanField(default=False)
    may_bid_small = models.BooleanField(default=False)
    requirement = ExactField(null=True)
    # Set by the product, never by a manager, and never undone.
    waiver = models.CharField(max_length=20, choices=Waiver, blank=True, default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["lot", "party"], name="one_term")]


class ExcusalRequest(ApprovalRequest):
    party = models.ForeignKey(Party, models.PROTECT, related_name="excusal_requests")
    lot = models.ForeignKey(Lot, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=20)
    reason = models.TextField()


class Transfer(ApprovalRequest):
    """One member offers its requirements to an affiliate, which answers."""

    giver = models.ForeignKey(Party, models.PROTECT, related_name="transfers_offered")
    taker = models.ForeignKey(Party, models.PROTECT, related_name="transfers_asked")
