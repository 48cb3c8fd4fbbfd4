"""How a payer came to be charged what it was, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import assert_never

from auctions.rules.case_format import CaseData
from auctions.rules.case_reader import rulebook_of
from auctions.rules.options import OPTION_TEXTS, Option
from auctions.rules.rulebooks import ChargeOrder, Ranking, Rulebook
from auctions.rules.values import DEFAULTER, HOUSE
from auctions.rules.wording import ExplanationStep, PartyWording, format_share, party_name, party_wording
from dmsite.errors import require
from dmsite.money import format_money, format_payment, format_percent, total
from waterfall.rules.privacy import own_part
from waterfall.rules.result_format import (
    LotResult,
    OwnLotResult,
    OwnPart,
    OwnPartyResult,
    OwnStepResult,
    PartyResult,
    PayerAmounts,
    ResultData,
    StepResult,
)
from waterfall.rules.steps import FIRST_LAYERS

_NOT_PARTIES = {
    HOUSE: PartyWording("The clearing house", "The clearing house's"),
    DEFAULTER: PartyWording("The defaulter", "The defaulter's"),
}
_RESOURCES = {"fund": "guaranty fund contribution", "initial": "initial contribution"}


@dataclass(frozen=True, slots=True)
class _Context:
    case: CaseData
    view: ResultData | OwnPart
    """The whole result. For a firm it is only its own part, so no other firm's figure can leak."""
    payer: str
    subject: PartyWording
    own: bool

    @property
    def rulebook(self) -> Rulebook:
        return rulebook_of(self.case)

    @property
    def party(self) -> PartyResult | OwnPartyResult:
        return self.view["parties"][self.payer]

    @property
    def ranked_as(self) -> str:
        """The party whose bids decide the payer's place, as far as the view says."""
        party = self.party
        if "follows" in party and Option.TRANSFER_PASSES_BREACH_ONLY not in self.rulebook.options:
            return party["follows"]
        return self.payer

    def explain_options(self, *options: Option) -> Iterator[ExplanationStep]:
        """Those of these options that were chosen."""
        for option in options:
            if option in self.rulebook.options:
                text = f"The clearing house chose this for the auction: {OPTION_TEXTS[option].chosen}"
                yield ExplanationStep(text, self.rulebook.offered_options[option])

    def money(self, amount: str | Decimal) -> str:
        return format_money(amount, self.view["currency"])


def explain_charge(case: CaseData, result: ResultData, payer_id: str, *, own: bool) -> list[ExplanationStep]:
    """From the whole result. The payer is a party, `house` or `defaulter`."""
    is_party = payer_id in result["parties"]
    require(is_party or payer_id in _NOT_PARTIES, "There is no such payer in this auction.")
    subject = party_wording(case, payer_id, own=own) if is_party else _NOT_PARTIES[payer_id]
    context = _Context(case, own_part(case, result, payer_id) if own else result, payer_id, subject, own)
    charged = total(context.view["charges"].get(payer_id, {}).values())
    ending = f"{subject.who} is charged {f'{context.money(charged)} in all' if charged else 'nothing'}."
    return [
        *_explain_loss(context),
        *(_explain_order(context) if is_party else ()),
        *_explain_waterfall(context),
        ExplanationStep(ending),
    ]


def _explain_loss(context: _Context) -> Iterator[ExplanationStep]:
    order = "It is met step by step, and each step is used up before the next is touched."
    view = context.view
    if "loss" not in view:
        yield ExplanationStep(
            f"The loss is the clearing house's costs, less what the winners pay for the lots. {order}"
        )
        return
    then = order if Decimal(view["loss"]) > 0 else "There is nothing to charge."
    paid = total(lot["converted_payment"] for lot in view["lots"].values())
    yield ExplanationStep(
        f"Other losses are {context.money(view['other_losses'])}, and for the lots the winners "
        f"{format_payment(paid, view['currency'], pays='pay', receives='receive')}. So the loss is "
        f"{context.money(view['loss'])}. {then}"
    )


def _explain_order(context: _Context) -> Iterator[ExplanationStep]:
    party, cite = context.party, context.rulebook.paragraphs
    in_tranches = context.rulebook.has_standings
    if not in_tranches and all(member["id"] != context.payer for member in context.case["members"]):
        yield ExplanationStep(
            "Under these terms a Direct Participating Customer puts up nothing.", cite.resources
        )
        return
    yield from _explain_earlier_use(context)
    yield from _explain_transfer(context)
    if in_tranches and not any(lot["price"] for lot in context.view["lots"].values()):
        text = "No lot was sold, so the bids set no order: members pay in proportion, and no deposit is used."
        yield ExplanationStep(text, cite.resources)
    elif party["non_bidder"]:
        yield from _explain_non_bidder(context)
        if party.get("partly_first"):
            yield from _explain_sequence(context)
    else:
        yield from _explain_tranches(context) if in_tranches else _explain_sequence(context)


def _explain_transfer(context: _Context) -> Iterator[ExplanationStep]:
    party, rulebook = context.party, context.rulebook
    if "follows" in party:
        affiliate = party_name(context.case, party["follows"])
    elif "transferred" in party:
        affiliate = "an affiliate"
    else:
        return
    own_rank = Option.TRANSFER_PASSES_BREACH_ONLY in rulebook.options
    ending = "." if own_rank else ", and so takes that member's place."
    text = f"{context.subject.who} transferred its requirement to {affiliate}{ending}"
    yield ExplanationStep(text, rulebook.paragraphs.transfer)
    yield from context.explain_options(Option.TRANSFER_PASSES_BREACH_ONLY)


def _explain_earlier_use(context: _Context) -> Iterator[ExplanationStep]:
    member = next((each for each in context.case["members"] if each["id"] == context.payer), None)
    amounts = {"fund": member.get("fund_used"), "assessment": member.get("assessment_used")} if member else {}
    for name, amount in amounts.items():
        if used := Decimal(str(amount or 0)):
            text = (
                f"Earlier auctions used {context.money(used)} of the {name}, and only the rest is available."
            )
            yield ExplanationStep(text, context.rulebook.paragraphs.resources)


def _explain_non_bidder(context: _Context) -> Iterator[ExplanationStep]:
    party, who, paragraph = context.party, context.subject.who, context.rulebook.paragraphs.non_bidders
    for lot_id in party["missed_lots"]:
        size = format_percent(context.view["lots"][lot_id]["requirements"][context.payer])
        yield ExplanationStep(
            f"{who} had to bid for {size} of lot {lot_id}, and its valid bids fell short.", paragraph
        )
    if party.get("in_breach"):
        yield ExplanationStep(
            f"{who} was found by the clearing house to be in breach of the terms.", paragraph
        )
    if any(lot.get("juniorization") is False for lot in context.case["lots"]):
        yield from context.explain_options(Option.ANY_MISS_COUNTS)
    text = f"{who} is a non-bidder for the whole auction, and non-bidders are charged before the others."
    if "missed_part" in party:
        yield from context.explain_options(Option.MISS_COSTS_ITS_GROUP)
        text = (
            f"{who} has no margin in the groups missed, or none in any other, so its whole contribution "
            "is charged with the non-bidders'."
        )
    if party.get("partly_first"):
        text = (
            f"{who} is a non-bidder with {format_share(party['missed_part'])} of its margin in the groups missed, "
            "so that part of its fund and of its assessment is charged with the non-bidders'."
        )
    yield ExplanationStep(text, paragraph)


def _explain_tranches(context: _Context) -> Iterator[ExplanationStep]:
    party, paragraph = context.party, context.rulebook.paragraphs.competitiveness
    if any(lot["outcome"] == "partial" for lot in context.view["lots"].values()):
        yield from context.explain_options(
            Option.THRESHOLDS_WITHOUT_ALL_OR_NOTHING, Option.THRESHOLDS_FROM_PRICE_PAID
        )
    for lot_id, lot in context.view["lots"].items():
        if "standings" in lot:
            yield ExplanationStep(
                f"Lot {lot_id}{_weight(lot)}: {_explain_standing(context, lot_id, lot)}", paragraph
            )
    is_member = any(member["id"] == context.payer for member in context.case["members"])
    part = f"{format_share(party['subordinate_part'])} " if "subordinate_part" in party else "part "
    amount = context.money(party["subordinate_amount"])
    rest = (
        "The rest is senior, and an assessment is divided in the same way."
        if is_member
        else "What belongs to a sold lot on which it stands senior or excused is safe. The rest is senior."
    )
    text = (
        f"Weighting each lot by its margin and by how much of it sold, {part}of the "
        f"{'fund' if is_member else 'deposit'} is subordinate: {amount}. {rest}"
    )
    yield ExplanationStep(text, paragraph)


def _weight(lot: LotResult | OwnLotResult) -> str:
    return (
        f" (weight {format_share(lot['weight'])}, {format_percent(lot['sold'])} sold)"
        if "weight" in lot
        else ""
    )


def _explain_standing(context: _Context, lot_id: str, lot: LotResult | OwnLotResult) -> str:
    standing = lot["standings"][context.payer]
    if any(each["id"] == lot_id and each.get("juniorization") is False for each in context.case["lots"]):
        return "juniorization is switched off, so every bidder is senior."
    if standing == "excused":
        return "with no requirement and no bid, the standing is excused, which is never subordinate."
    currency = lot["currency"]
    senior, subordinate = (
        format_money(lot["thresholds"][name], currency) for name in ("senior", "subordinate")
    )
    subject = "the affiliate's bid price"
    if "transferred" not in context.party:
        subject = f"the bid price, {format_money(lot['bid_prices'][context.ranked_as], currency)},"
    if standing == "senior":
        return f"{subject} is above the senior threshold of {senior}, so the standing is senior."
    if standing == "subordinate":
        return (
            f"{subject} is below the subordinate threshold of {subordinate}, so the standing is subordinate."
        )
    share = lot["senior_shares"].get(context.payer)
    how_far = f": {format_share(share)} of the way up, so that much is senior" if share else ""
    return f"{subject} is between the thresholds of {subordinate} and {senior}, so the standing is split{how_far}."


def _explain_sequence(context: _Context) -> Iterator[ExplanationStep]:
    party, subject, rulebook = context.party, context.subject, context.rulebook
    paragraph = rulebook.paragraphs.competitiveness
    if any(each["member"] == context.payer for each in context.case.get("direct_customers") or ()):
        yield from context.explain_options(Option.CUSTOMER_BIDS_COUNT, Option.CUSTOMER_WIN_COUNTS)
    yield from context.explain_options(Option.NO_RANKING)
    if Option.NO_RANKING in rulebook.options:
        return
    yield from context.explain_options(Option.RANK_LOT_BY_LOT)
    match ranking := rulebook.required_ranking:
        case Ranking.ALL_BIDS:
            method = "the average price of all its bids, weighted by size"
            basis, is_by_lot = "bid", False
        case Ranking.LOT_BY_LOT:
            method = "its average price on each lot that sold, weighted by size, and added up"
            basis, is_by_lot = "bid", False
        case Ranking.WEIGHTED_LOTS:
            method = "its bid prices on the lots that sold, each weighted by the lot's margin"
            basis, is_by_lot = "requirement", True
        case _:
            assert_never(ranking)
    yield ExplanationStep(
        f"Members are charged from the lowest rank price up. A member's rank price is {method}.", paragraph
    )
    if not party["ranked"]:
        yield ExplanationStep(
            f"With no {basis} to be ranked by, it is charged with the last of the members.", paragraph
        )
    elif "rank_price" in party:
        if is_by_lot:
            yield from (ExplanationStep(text, paragraph) for text in _prices_by_lot(context))
        yield ExplanationStep(
            f"{subject.whose} rank price is {context.money(party['rank_price'])}.", paragraph
        )
    if party["winner"] and _winners_pay_last(rulebook.order):
        text = f"{subject.who} counts as a winner, and winners are charged together after the losing bidders."
        yield ExplanationStep(text, rulebook.paragraphs.order)


def _winners_pay_last(order: ChargeOrder) -> bool:
    match order:
        case ChargeOrder.LOSERS_FIRST:
            return True
        case ChargeOrder.BY_RANK | ChargeOrder.TRANCHES:
            return False
        case _:
            assert_never(order)


def _prices_by_lot(context: _Context) -> Iterator[str]:
    ranked = context.ranked_as
    for lot_id, lot in context.view["lots"].items():
        if lot["price"] and ranked in lot["requirements"] and ranked not in lot["bid_prices"]:
            yield f"Lot {lot_id}{_weight(lot)}: with no bid price, the lowest price of any valid bid stands in."
        elif lot["price"] and ranked in lot["requirements"]:
            price = format_money(lot["bid_prices"][ranked], lot["currency"])
            yield f"Lot {lot_id}{_weight(lot)}: the bid price, from the best bids, is {price}."
        elif lot["price"]:
            price = format_money(lot["price"], lot["currency"])
            yield f"Lot {lot_id}{_weight(lot)}: with no requirement, the clearing price of {price} stands in."


def _explain_waterfall(context: _Context) -> Iterator[ExplanationStep]:
    for step in context.view["steps"]:
        for resource, amounts in step["payers"].get(context.payer, {}).items():
            held = f"{context.money(amounts['available'])} of its {_RESOURCES.get(resource, resource)}"
            text = f"{step['label']}. {context.subject.who} has {held} in this step. {_explain_use(context, step, amounts)}"
            yield ExplanationStep(
                text, "" if step["key"] in FIRST_LAYERS else context.rulebook.paragraphs.order
            )


def _explain_use(context: _Context, step: StepResult | OwnStepResult, amounts: PayerAmounts) -> str:
    if step["state"] == "untouched":
        return "The loss does not reach it."
    if step["state"] == "used_up":
        return "The loss uses up the whole step, so all of that is charged."
    charged = context.money(amounts["charged"])
    if "used" not in step:
        return f"The loss runs out here and is shared in proportion, which comes to {charged}."
    left, held, whole = map(context.money, (step["used"], amounts["available"], step["available"]))
    if len(step["payers"]) == 1:
        return f"The loss runs out here, with the last {charged}."
    return f"The last {left} of the loss is shared in proportion: {left} × {held} / {whole} = {charged}."
