"""How a payer came to be charged what it was, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from auctions.rules.rulebooks import RULEBOOKS, Order, Ranking, Rulebook
from auctions.rules.values import DEFAULTER, HOUSE, Json
from auctions.rules.wording import Step, Voice, party_name, share_words, voice
from dmsite.faults import require
from dmsite.money import in_words, percent, total, with_currency
from waterfall.rules.privacy import own_part
from waterfall.rules.steps import FIRST_LAYERS

_NOT_PARTIES = {
    HOUSE: Voice("The house", "The house's"),
    DEFAULTER: Voice("The defaulter", "The defaulter's"),
}
_RESOURCES = {"fund": "guaranty fund contribution", "initial": "initial contribution"}


@dataclass(frozen=True, slots=True)
class _Story:
    case: Json
    view: Json
    """The whole result, or for a firm only its own part: what is not there cannot be told."""
    payer: str
    says: Voice
    own: bool

    @property
    def rulebook(self) -> Rulebook:
        return RULEBOOKS[self.view["rulebook"]]

    @property
    def party(self) -> Json:
        return dict(self.view["parties"][self.payer])

    def money(self, amount: str | Decimal) -> str:
        return with_currency(amount, self.view["currency"])


def explain_charge(case: Json, result: Json, payer_id: str, *, own: bool) -> list[Step]:
    """From the whole result. The payer is a party, `house` or `defaulter`."""
    is_party = payer_id in result["parties"]
    require(is_party or payer_id in _NOT_PARTIES, "There is no such payer in this auction.")
    says = voice(case, payer_id, own=own) if is_party else _NOT_PARTIES[payer_id]
    story = _Story(case, own_part(case, result, payer_id) if own else result, payer_id, says, own)
    charged = total(story.view["charges"].get(payer_id, {}).values())
    ending = f"{says.who} is charged {f'{story.money(charged)} in all' if charged else 'nothing'}."
    return [*_loss(story), *(_place(story) if is_party else ()), *_steps(story), Step(ending)]


def _loss(story: _Story) -> Iterator[Step]:
    order = "It is met step by step, and each step is used up before the next is touched."
    if story.own:
        yield Step(f"The loss is the house's costs, less what the winners pay for the lots. {order}")
        return
    view = story.view
    then = order if Decimal(view["loss"]) > 0 else "There is nothing to charge."
    paid = total(lot["converted_payment"] for lot in view["lots"].values())
    yield Step(
        f"Other losses are {story.money(view['other_losses'])}, and for the lots the winners "
        f"{in_words(paid, view['currency'], pays='pay', receives='receive')}. So the loss is "
        f"{story.money(view['loss'])}. {then}"
    )


def _place(story: _Story) -> Iterator[Step]:
    party, says, cite = story.party, story.says, story.rulebook.paragraphs
    in_tranches = story.rulebook.order is Order.TRANCHES
    if not in_tranches and all(member["id"] != story.payer for member in story.case["members"]):
        yield Step("Under these terms a Direct Participating Customer puts up nothing.", cite.resources)
        return
    yield from _already_used(story)
    if "follows" in party or "transferred" in party:
        affiliate = "an affiliate" if story.own else party_name(story.case, party["follows"])
        text = f"{says.who} transferred its requirement to {affiliate}, and so takes that member's place."
        yield Step(text, cite.transfer)
    if in_tranches and not any(lot["price"] for lot in story.view["lots"].values()):
        text = "No lot was sold, so the bids set no order: members pay in proportion, and no deposit is used."
        yield Step(text, cite.resources)
    elif party["non_bidder"]:
        yield from _as_non_bidder(story)
    else:
        yield from _in_tranches(story) if in_tranches else _in_sequence(story)


def _already_used(story: _Story) -> Iterator[Step]:
    member: Json = next((each for each in story.case["members"] if each["id"] == story.payer), {})
    for name in ("fund", "assessment"):
        if used := Decimal(str(member.get(f"{name}_used") or 0)):
            text = f"Earlier auctions used {story.money(used)} of the {name}, and only the rest is available."
            yield Step(text, story.rulebook.paragraphs.resources)


def _as_non_bidder(story: _Story) -> Iterator[Step]:
    party, who, paragraph = story.party, story.says.who, story.rulebook.paragraphs.non_bidders
    for lot_id in party["missed_lots"]:
        size = percent(story.view["lots"][lot_id]["requirements"][story.payer])
        yield Step(f"{who} had to bid for {size} of lot {lot_id}, and its valid bids fell short.", paragraph)
    if party.get("in_breach"):
        yield Step(f"{who} was found by the house to be in breach of the terms.", paragraph)
    text = f"{who} is a non-bidder for the whole auction, and non-bidders are charged before the others."
    yield Step(text, paragraph)


def _in_tranches(story: _Story) -> Iterator[Step]:
    party, paragraph = story.party, story.rulebook.paragraphs.competitiveness
    for lot_id, lot in story.view["lots"].items():
        if "standings" in lot:
            yield Step(f"Lot {lot_id}{_weight(lot)}: {_standing(story, lot_id, lot)}", paragraph)
    is_member = any(member["id"] == story.payer for member in story.case["members"])
    part = f"{share_words(party['subordinate_part'])} " if "subordinate_part" in party else "part "
    amount = story.money(party["subordinate_amount"])
    rest = (
        "The rest is senior, and an assessment is divided in the same way."
        if is_member
        else "What belongs to a sold lot on which it stands senior or excused is safe. The rest is senior."
    )
    text = (
        f"Weighting each lot by its margin and by how much of it sold, {part}of the "
        f"{'fund' if is_member else 'deposit'} is subordinate: {amount}. {rest}"
    )
    yield Step(text, paragraph)


def _weight(lot: Json) -> str:
    return f" (weight {share_words(lot['weight'])}, {percent(lot['sold'])} sold)" if "weight" in lot else ""


def _standing(story: _Story, lot_id: str, lot: Json) -> str:
    standing = lot["standings"][story.payer]
    if any(each["id"] == lot_id and each.get("juniorization") is False for each in story.case["lots"]):
        return "juniorization is switched off, so every bidder is senior."
    if standing == "excused":
        return "with no requirement and no bid, the standing is excused, which is never subordinate."
    currency, price = lot["currency"], lot["bid_prices"].get(story.party.get("follows", story.payer))
    senior, junior = (with_currency(lot["thresholds"][name], currency) for name in ("senior", "subordinate"))
    subject = "the affiliate's bid price"
    if "transferred" not in story.party:
        subject = f"the bid price, {with_currency(price, currency)},"
    if standing == "senior":
        return f"{subject} is above the senior threshold of {senior}, so the standing is senior."
    if standing == "subordinate":
        return f"{subject} is below the subordinate threshold of {junior}, so the standing is subordinate."
    share = lot["senior_shares"].get(story.payer)
    how_far = f": {share_words(share)} of the way up, so that much is senior" if share else ""
    return f"{subject} is between the thresholds of {junior} and {senior}, so the standing is split{how_far}."


def _in_sequence(story: _Story) -> Iterator[Step]:
    party, says, rulebook = story.party, story.says, story.rulebook
    paragraph = rulebook.paragraphs.competitiveness
    method = "the average price of all its bids, weighted by size"
    if rulebook.ranking is Ranking.WEIGHTED_LOTS:
        method = "its bid prices on the lots that sold, each weighted by the lot's margin"
    yield Step(
        f"Members are charged from the lowest rank price up. A member's rank price is {method}.", paragraph
    )
    if not party["ranked"]:
        lacking = "requirement" if rulebook.ranking is Ranking.WEIGHTED_LOTS else "bid"
        yield Step(
            f"With no {lacking} to be ranked by, it is charged with the last of the members.", paragraph
        )
    elif "rank_price" in party:
        if rulebook.ranking is Ranking.WEIGHTED_LOTS:
            yield from (Step(text, paragraph) for text in _prices_by_lot(story))
        yield Step(f"{says.whose} rank price is {story.money(party['rank_price'])}.", paragraph)
    if party["winner"] and rulebook.order is Order.LOSERS_FIRST:
        text = f"{says.who} counts as a winner, and winners are charged together after the losing bidders."
        yield Step(text, rulebook.paragraphs.order)


def _prices_by_lot(story: _Story) -> Iterator[str]:
    ranked = story.party.get("follows", story.payer)
    for lot_id, lot in story.view["lots"].items():
        if lot["price"] and ranked in lot["requirements"]:
            price = with_currency(lot["bid_prices"][ranked], lot["currency"])
            yield f"Lot {lot_id}{_weight(lot)}: the bid price, from the best bids, is {price}."
        elif lot["price"]:
            price = with_currency(lot["price"], lot["currency"])
            yield f"Lot {lot_id}{_weight(lot)}: with no requirement, the clearing price of {price} stands in."


def _steps(story: _Story) -> Iterator[Step]:
    for step in story.view["steps"]:
        for resource, amounts in step["payers"].get(story.payer, {}).items():
            held = f"{story.money(amounts['available'])} of its {_RESOURCES.get(resource, resource)}"
            text = f"{step['label']}. {story.says.who} has {held} in this step. {_use(story, step, amounts)}"
            yield Step(text, "" if step["key"] in FIRST_LAYERS else story.rulebook.paragraphs.order)


def _use(story: _Story, step: Json, amounts: Json) -> str:
    if step["state"] == "untouched":
        return "The loss does not reach it."
    if step["state"] == "used_up":
        return "The loss uses up the whole step, so all of that is charged."
    charged = story.money(amounts["charged"])
    if story.own:
        return f"The loss runs out here and is shared in proportion, which comes to {charged}."
    left, held, whole = map(story.money, (step["used"], amounts["available"], step["available"]))
    if len(step["payers"]) == 1:
        return f"The loss runs out here, with the last {charged}."
    return f"The last {left} of the loss is shared in proportion: {left} × {held} / {whole} = {charged}."
