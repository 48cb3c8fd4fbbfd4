"""How a party's minimum bid requirement came about, step by step."""

from collections.abc import Iterator
from fractions import Fraction
from typing import assert_never

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import read_draft
from auctions.rules.requirements import computed_requirements, member_weights, own_requirements, requirements
from auctions.rules.rulebooks import RequirementBasis
from auctions.rules.values import SCALE, Case, Lot
from auctions.rules.wording import ExplanationStep, PartyWording, format_size, party_name, party_wording
from dmsite.errors import require
from dmsite.money import WHOLE_LOT, format_money


def explain_requirement(case: CaseData, lot_id: str, party_id: str, *, own: bool) -> list[ExplanationStep]:
    """With `own`, the firm is the reader. Totals and coverage are left out, as they reveal others' figures."""
    draft = read_draft(case)
    require(lot_id in draft.lots, "There is no such lot in this auction.")
    require(party_id in draft.ranked_under, "There is no such party in this auction.")
    lot, subject, cite = draft.lots[lot_id], party_wording(case, party_id, own=own), draft.rulebook.paragraphs
    if lot.withdrawn:
        return [ExplanationStep(f"Lot {lot.id} was withdrawn, so nobody has to bid for it.", cite.withdrawal)]
    givers = [member.id for member in draft.members.values() if member.transfers_to == party_id]
    # Its own figure beside the final one would give away the affiliate's.
    steps = list(
        _explain_own_requirement(draft, lot, party_id, subject, own=own, with_figure=not (own and givers))
    )
    sizes = own_requirements(draft, lot)
    if party_id in draft.members and (affiliate := draft.members[party_id].transfers_to):
        receiver = "an affiliate" if own else party_name(case, affiliate)
        steps.append(
            ExplanationStep(f"{subject.who} transferred its requirement to {receiver}.", cite.transfer)
        )
    if own and givers:
        steps.append(ExplanationStep("What its affiliates transferred to your firm is added.", cite.transfer))
    for giver in () if own else givers:
        text = f"{party_name(case, giver)} transferred its {format_size(sizes[giver])}, which is added."
        steps.append(ExplanationStep(text, cite.transfer))
    if sum(sizes[party] for party in (party_id, *givers)) > WHOLE_LOT:
        steps.append(
            ExplanationStep("Nobody may bid for more than 100%, so no requirement is higher.", cite.most_size)
        )
    size = requirements(draft, lot).get(party_id)
    obligation = f"must bid for at least {format_size(size)} of" if size else "does not have to bid for"
    return [*steps, ExplanationStep(f"{subject.who} {obligation} lot {lot.id}.", cite.requirement)]


def _explain_own_requirement(
    case: Case, lot: Lot, party: str, subject: PartyWording, *, own: bool, with_figure: bool
) -> Iterator[ExplanationStep]:
    cite = case.rulebook.paragraphs
    if party in lot.excused:
        yield ExplanationStep(
            f"{subject.who} is excused from this lot, so its own figure is 0%.", cite.excusal
        )
    elif party in lot.requirements:
        figure = f" at {format_size(lot.requirements[party])}" if with_figure else ""
        text = (
            f"The clearing house set this figure{figure} in the specifications, in place of the computed one."
        )
        yield ExplanationStep(text, cite.specifications)
    elif party in case.customers:
        size = computed_requirements(case, lot)[party]
        obligation = (
            f"must bid for {format_size(size)} of each lot" if size else "has no minimum bid requirement"
        )
        yield ExplanationStep(f"A Direct Participating Customer {obligation}.", cite.customer_requirement)
    else:
        yield from _explain_member_share(case, lot, party, subject, own=own)
        if with_figure:
            size = computed_requirements(case, lot)[party]
            yield ExplanationStep(
                f"{subject.whose} share comes to {format_size(size)}, to four decimals.", cite.requirement
            )


def _explain_member_share(
    case: Case, lot: Lot, member: str, subject: PartyWording, *, own: bool
) -> Iterator[ExplanationStep]:
    paragraph, weights = case.rulebook.paragraphs.requirement, member_weights(case, lot)
    coverage = "100% to 150%" if own else format_size(lot.coverage)
    opening = f"Between them, the members must bid for {coverage} of the lot."
    match case.rulebook.weight:
        case RequirementBasis.EQUAL:
            among = "They share" if own else f"All {len(weights)} share"
            yield ExplanationStep(f"{opening} {among} that equally.", paragraph)
            return
        case RequirementBasis.FUND:
            basis, unit = "required guaranty fund contribution", 10**case.places
        case RequirementBasis.MARGIN:
            basis, unit = f"margin in the {lot.group} liquidity group", SCALE
        case _:
            assert_never(case.rulebook.weight)
    amount = format_money(Fraction(weights[member], unit), case.currency)
    total = format_money(Fraction(sum(weights.values()), unit), case.currency)
    yield ExplanationStep(f"{opening} They share that in proportion to each one's {basis}.", paragraph)
    yield ExplanationStep(
        f"{subject.whose} {basis} is {amount}{'' if own else f', out of {total} in all'}.", paragraph
    )
