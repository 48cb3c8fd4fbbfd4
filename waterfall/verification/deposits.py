"""The ledger of deposits, against the audit log and the released results."""

from collections import Counter, defaultdict
from decimal import Decimal

from auctions.models import Party
from dmsite import money
from dmsite.models import AuditEntry
from dmsite.records import audit
from members.deposits.queries import DepositBalance, deposit_balances
from members.models import Deposit, DepositEntry, Firm
from waterfall.ledger import events, store
from waterfall.models import Ledger
from waterfall.verification.errors import check, entry_details


def check_deposits() -> int:
    """Returns how many there are."""
    _check_against_log()
    charged = _charged_by_the_ledgers()
    for balance in deposit_balances(Firm.objects.all()):
        _check_balance(balance, charged[balance.deposit.pk])
    return Deposit.objects.count()


def _check_against_log() -> None:
    actions = [f"deposit.{movement}" for movement in DepositEntry.Movement.values]
    logged = {
        entry.number: (
            entry.subject,
            entry.action,
            entry_details(entry)["amount"],
            entry_details(entry)["reference"],
        )
        for entry in AuditEntry.objects.filter(action__in=actions)
    }
    unmatched = Counter(logged.values())
    for row in DepositEntry.objects.select_related("deposit__firm"):
        key = (
            audit.subject_key(row.deposit.firm),
            f"deposit.{row.movement}",
            money.format_plain(row.amount),
            row.reference,
        )
        if check(unmatched[key], f"Movement {row.pk} in the ledger of deposits is not in the audit log."):
            unmatched[key] -= 1
    for number, key in logged.items():
        check(
            not unmatched[key],
            f"The movement in entry {number} of the audit log is not in the ledger of deposits.",
        )


def _charged_by_the_ledgers() -> dict[int | None, list[Decimal]]:
    """By deposit."""
    charged: dict[int | None, list[Decimal]] = defaultdict(list)
    for row in Ledger.objects.all():
        for posted in store.load_stored(row).postings:
            if posted.outcome and (default := posted.entry.default):
                for party, units in store.deposit_changes(default, posted.outcome):
                    charged[party.deposit_id].append(events.from_units(units, row.currency))
    return charged


def _check_balance(balance: DepositBalance, charged: list[Decimal]) -> None:
    name = f"Deposit {balance.deposit.pk}"
    check(balance.held >= 0, f"{name} has paid out more than it received.")
    for party in Party.objects.filter(deposit=balance.deposit).select_related("auction__default"):
        check(
            party.deposit_amount == balance.received,
            f"{name} is not the amount that auction {party.auction_id} counts.",
        )
        is_returned = not (party.auction.default.concluded_at and balance.held)
        check(is_returned, f"{name} is still held, though its default is concluded.")
    check(
        money.total(charged) == balance.applied,
        f"{name} has not paid what the released results and statements charge to it.",
    )
