"""What every story checks. Figures are in millions, and `House` says what each party starts with."""

from collections import Counter
from decimal import Decimal

from tests.auctions.console_client import submit_ok
from tests.auctions.factories import M
from waterfall.ledger.queries import ledger_summary
from waterfall.models import Award


def expected_charges(**charges):
    """`A_fund="2.5"` stands for 2.5m from A's fund."""
    return {name.replace("_", " "): Decimal(amount) for name, amount in charges.items()}


def conclude_and_check(house, *, loss, contracts):
    """The loss is covered to the cent, and the members hold these contracts."""
    submit_ok(house.manager, "conclude", house.default)
    submit_ok(house.approver, "approve_conclusion", house.default)
    totals = ledger_summary(house.default)
    assert totals.loss == sum(layer.used for layer in totals.layers) == Decimal(loss) * M
    booked = Counter()
    for award in Award.objects.all():
        for position, quantity in zip(award.lot.positions.all(), award.quantities, strict=True):
            booked[award.booked_to.code, position.contract] += quantity
    # Each lot is 1,000 long and 300 short, so a member's long contracts fix its short ones.
    assert booked == {
        (code, f"{side}-{lot}"): long * tenths // 10
        for (code, lot), long in contracts.items()
        for side, tenths in (("LONG", 10), ("SHORT", -3))
    }
