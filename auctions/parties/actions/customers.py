"""A direct customer's way in: invited, confirmed by its member, agreed, and where needed deposited [2.6]."""

from decimal import Decimal

from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager, lock_as_trader, reload_party
from auctions.models import Auction, Party, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify
from auctions.parties.actions.bars import require_not_out, why_out_for_good
from auctions.parties.actions.register_sync import party_from_firm, sync_parties_with_register
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import lacks_notice
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import Conflict, FieldError, Refused, require
from dmsite.records import audit
from members.deposits import actions as deposit_actions
from members.models import Firm, User


@transaction.atomic
def invite_customer(auction: Auction, *, by: User, firm: Firm) -> Party:
    """An invitation made in the draft goes out with the announcement."""
    lock_as_manager(auction, preconditions.admit_customer, by=by)
    sync_parties_with_register(auction)
    require(not firm.is_member and firm.is_active, f"{firm} is not a direct customer.", "firm")
    require(not auction.parties.filter(code=firm.code).exists(), f"{firm} has already been invited.", "firm")
    require(auction.parties.count() < limits.PARTIES, f"An auction has at most {limits.PARTIES:,} parties.")
    member = auction.parties.filter(firm=firm.clearing_member).first()
    if member is None or why_out_for_good(member):
        raise Refused(FieldError(f"Its member, {firm.clearing_member}, is not in this auction.", "firm"))
    customer = party_from_firm(firm, auction, member=member, is_admitted=False)
    customer.save()
    audit.record("customer.invited", auction, by=by, party=customer.code, member=member.code)
    if auction.announced_at:
        send_invitation(customer)
    return customer


def send_invitation(customer: Party) -> None:
    assert customer.member is not None
    notify(customer, texts.invitation(customer))
    notify(customer.member, texts.clearing_requested(customer))


@transaction.atomic
def confirm_clearing(customer: Party, *, by: User) -> None:
    member = customer.member
    if member is None:
        raise Refused(f"{customer} is not a direct customer.")
    now = lock_as_trader(member, preconditions.admit_customer, by=by)
    reload_party(customer, member.auction)
    if customer.confirmed_at:
        raise Conflict("That has already been confirmed.")
    customer.confirmed_at = now
    audit.record("customer.confirmed", customer.auction, by=by, party=customer.code)
    _admit_if_ready(customer)


@transaction.atomic
def accept_agreement(customer: Party, *, by: User) -> None:
    now = lock_as_trader(customer, preconditions.admit_customer, by=by)
    require(not customer.is_member, "A member needs no such agreement.")
    if customer.agreed_at:
        raise Conflict("The agreement has already been accepted.")
    customer.agreed_at = now
    audit.record("customer.agreed", customer.auction, by=by, party=customer.code)
    _admit_if_ready(customer)


def why_no_deposit(customer: Party) -> str:
    rulebook = customer.auction.rulebook
    if customer.is_member or not rulebook.customer_deposit:
        return f"Under {rulebook.name}, {customer} makes no deposit."
    return "" if customer.deposit_amount is None else "The deposit has already been recorded."


@transaction.atomic
def record_deposit(customer: Party, *, by: User, reference: str, value: Decimal | None = None) -> None:
    """`value` is what the deposit is worth in the default's currency, where that is another."""
    auction = customer.auction
    lock_as_manager(auction, preconditions.admit_customer, by=by)
    reload_party(customer, auction)
    rulebook, default = auction.rulebook, auction.default
    if closed := why_no_deposit(customer):
        raise Conflict(closed)
    if value is None:
        same_currency = default.currency == rulebook.customer_deposit_currency
        require(same_currency, f"Give the deposit's value in {default.currency}.", "value")
        value = Decimal(rulebook.customer_deposit)
    if customer.firm and not default.is_drill:
        customer.deposit = deposit_actions.receive_deposit(
            customer.firm,
            by=by,
            amount=value,
            currency=default.currency,
            purpose=str(auction),
            reference=reference,
        )
    customer.deposit_amount, customer.deposited_for = value, auction
    audit.record("customer.deposited", auction, by=by, party=customer.code, amount=value, reference=reference)
    _admit_if_ready(customer)


def _admit_if_ready(customer: Party) -> None:
    auction = customer.auction
    require_not_out(customer)
    deposited = customer.deposit_amount is not None or not auction.rulebook.customer_deposit
    customer.is_admitted = bool(customer.confirmed_at and customer.agreed_at and deposited)
    customer.save()
    if customer.is_admitted and auction.announced_at:
        audit.record("customer.admitted", auction, by=audit.SYSTEM, party=customer.code)
        notify(customer, texts.circular(auction))
        if auction.rulebook.customer_requirement and lacks_notice(auction, clock.now()):
            waive_requirements(
                auction, {customer: [lot.code for lot in auction.lots.all()]}, Waiver.NO_NOTICE
            )
        recalculate_requirements(auction, also_notify=[customer])
