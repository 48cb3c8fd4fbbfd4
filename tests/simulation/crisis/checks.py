"""What must be true of the money after every move."""

import json
from collections import Counter
from decimal import Decimal

from auctions.models import Default
from dmsite.records import canonical
from tests.simulation.crisis.model import ASSESSMENT, FUND, HOUSE
from waterfall.ledger import store
from waterfall.ledger.export import export
from waterfall.ledger.standing import default_standing
from waterfall.models import Award, LedgerEntry
from waterfall.replenishment.queries import all_debts
from waterfall.rules import replay


def _amounts(cents):
    return {tuple(resource): Decimal(units) / 100 for resource, units in cents.items() if units}


def _replayed_amounts(by_payer):
    amounts = {(payer, name): Decimal(each) for payer, own in by_payer.items() for name, each in own.items()}
    return {resource: amount for resource, amount in amounts.items() if amount}


def charges_move_only_to_the_net_loss_and_within_what_is_available(w):
    model, stored = w.model, store.load_stored(store.real_ledger("USD")).state
    settled, model.just_settled = model.just_settled, None
    for own in model.defaults.values():
        standing = stored.defaults[f"D{own.pk}"]
        changes = Counter(_amounts(standing.taken))
        changes.subtract(own.taken)
        if own is settled:
            _check_settlement(w, own, {resource: change for resource, change in changes.items() if change})
        else:
            assert not any(changes.values()), "A default's charges moved without a release of its own"
        assert Decimal(standing.net_loss) / 100 == own.net_loss()
        assert own.taken.total() + Decimal(standing.uncovered) / 100 == max(own.net_loss(), 0)
    assert _amounts(stored.paid_out) == +model.paid_out


def _check_settlement(w, own, changes):
    model = w.model
    available = Counter() if own.is_concluded else model.available(own)
    due = max(own.net_loss(), 0) - own.taken.total()
    assert sum(changes.values()) == min(due, available.total())
    for resource, change in changes.items():
        assert 0 < change <= available[resource] if due > 0 else 0 < -change <= own.taken[resource], resource
        model.move(own, *resource, change)
    if any(payer != "defaulter" for payer, _ in +own.taken):
        assert (own.taken["defaulter", "margin"], own.taken["defaulter", "fund"]) == (own.margin, own.fund)

    others = [each for each in model.defaults.values() if each is not own and not each.is_concluded]
    drawn = [resource for resource, change in changes.items() if change > 0 and resource[0] != "defaulter"]
    w.reached["resource drawn by two open defaults"] += any(
        each.taken[one] for each in others for one in drawn
    )
    w.reached["uncovered"] += due > available.total()
    w.reached["assessment capped"] += any(not model.below_cap(own, code) for code in model.survivors())
    w.reached["paid out"] += bool(+model.paid_out)
    w.reached["recovery after the conclusion"] += bool(own.is_concluded and changes)


def nothing_is_overdrawn(w):
    for (payer, resource, _), owed in w.model.owed.items():
        assert (
            0 <= owed <= (HOUSE[resource] if payer == "house" else {"fund": FUND}.get(resource, ASSESSMENT))
        )
    for own in w.model.defaults.values():
        assert all(w.model.below_cap(own, code) >= 0 for code in w.model.members)


def no_customers_margin_pays_anothers_loss(w):
    """As the default's page shows it, which counts the costs that are not charged yet."""
    for default in Default.objects.all():
        own, standing = w.model.defaults[default.pk], default_standing(default)
        losses, margins = own.all_losses(), own.customer_margins
        assert {each.code: (each.shortfall, each.surplus) for each in standing.accounts} == {
            code: (max(losses[code] - margin, 0), max(margin - losses[code], 0))
            for code, margin in margins.items()
        }
        assert not any(losses[each.code] for each in standing.accounts if each.is_ported)
        assert standing.loss == own.net_loss(losses)
        can_be_charged = own.taken.total() + (0 if own.is_concluded else w.model.available(own).total())
        assert standing.uncovered == max(standing.loss - can_be_charged, 0)
        assert standing.surplus == max(own.margin + own.fund - standing.loss, 0)
        w.reached["customer's shortfall"] += any(own.losses[code] > margins[code] for code in margins)
        w.reached["customer's surplus beside a charge"] += bool(own.taken["A", "fund"]) and any(
            0 < own.losses[code] < margins[code] for code in margins
        )


def what_is_owed_is_what_was_charged_and_not_paid(w):
    debts = all_debts()
    assert {tuple(debt.key): debt.owed for debt in debts} == +w.model.owed
    for debt in debts:
        assert debt.uncalled >= 0
        assert all(each.amount > 0 and each.is_overdue == (each.due_on < w.now.date()) for each in debt.due)
        w.reached["overdue"] += bool(debt.overdue)


def no_member_wins_a_lot_after_its_default(w):
    for default in Default.objects.all():
        won = Award.objects.filter(bidder__firm=default.defaulter_id)
        assert not won.filter(lot__auction__ended_at__gte=default.declared_at)


def the_exported_ledger_replays_to_the_stored_balances(w):
    model, entries = w.model, LedgerEntry.objects.count()
    if entries == model.replayed_entries:
        return
    model.replayed_entries = entries
    result = replay(json.loads(canonical.dumps(export(store.real_ledger("USD")))))
    for own in model.defaults.values():
        replayed = result["defaults"][f"D{own.pk}"]
        assert (Decimal(replayed["loss"]), _replayed_amounts(replayed["charges"])) == (
            own.net_loss(),
            +own.taken,
        )
    to_replenish = {debt[:2]: owed for debt, owed in (+model.owed).items() if not debt[2]}
    assert _replayed_amounts(result["to_replenish"]) == to_replenish
    assert _replayed_amounts(result["paid_out"]) == +model.paid_out


ALL = [
    charges_move_only_to_the_net_loss_and_within_what_is_available,
    nothing_is_overdrawn,
    no_customers_margin_pays_anothers_loss,
    what_is_owed_is_what_was_charged_and_not_paid,
    no_member_wins_a_lot_after_its_default,
    the_exported_ledger_replays_to_the_stored_balances,
]
