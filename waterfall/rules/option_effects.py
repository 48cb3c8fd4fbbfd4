"""Who would pay more or less if one option had been chosen the other way."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import assert_never

from auctions.rules.auction import AuctionOutcome, run_auction
from auctions.rules.case_format import CaseData
from auctions.rules.options import OPTION_TEXTS, Option
from auctions.rules.rulebooks import RULEBOOKS
from auctions.rules.values import DEFAULTER, HOUSE
from dmsite.money import WHOLE_LOT, difference, from_units
from waterfall.rules.settled import settle_case
from waterfall.rules.settlement import Settlement, settle
from waterfall.rules.steps import FIRST_LAYERS

MEMBERS = "members"


@dataclass(frozen=True, slots=True)
class ChargeChange:
    payer: str
    charged: Decimal
    otherwise: Decimal
    """The charge under the other choice."""

    @property
    def more(self) -> Decimal:
        return difference(self.otherwise, self.charged)


@dataclass(frozen=True, slots=True)
class OptionEffect:
    option: Option
    is_chosen: bool
    paragraph: str
    changes: list[ChargeChange]
    """The largest rise first."""
    pooled: list[ChargeChange]
    """The same for the `house` and for all the `members` together. Empty if it moves only between members."""

    @property
    def title(self) -> str:
        return OPTION_TEXTS[self.option].title

    @property
    def other_choice(self) -> str:
        return OPTION_TEXTS[self.option].rule(chosen=not self.is_chosen)


def option_effects(source: CaseData) -> list[OptionEffect]:
    """One for each option of the rulebook that changes a charge, with the other options left as chosen."""
    settlement = settle_case(source)
    case = settlement.auction.case
    # No option changes the loss, so none matters unless the loss passes the first layers.
    if settlement.loss <= sum(step.available for step in settlement.steps[: len(FIRST_LAYERS)]):
        return []
    charged, effects = _charges(settlement), []
    for option, paragraph in case.rulebook.offered_options.items():
        if not _could_matter(option, settlement.auction):
            continue
        rulebook = RULEBOOKS[case.rulebook.id].with_options(case.rulebook.options ^ {option})
        otherwise = _charges(settle(run_auction(replace(case, rulebook=rulebook))))
        if changes := _changes(charged, otherwise, case.places):
            is_chosen = option in case.rulebook.options
            pooled = _changes(_pooled(charged), _pooled(otherwise), case.places)
            effects.append(OptionEffect(option, is_chosen, paragraph, changes, pooled))
    return effects


def _could_matter(option: Option, auction: AuctionOutcome) -> bool:
    """Saves running the auction again where the option has nothing to act on."""
    case = auction.case
    match option:
        case Option.THRESHOLDS_FROM_PRICE_PAID | Option.THRESHOLDS_WITHOUT_ALL_OR_NOTHING:
            return any(outcome.clearing.sold < WHOLE_LOT for outcome in auction.sold_lots)
        case Option.ANY_MISS_COUNTS:
            return any(outcome.short and not outcome.lot.juniorization for outcome in auction.lots)
        case Option.TRANSFER_PASSES_BREACH_ONLY:
            return any(member.transfers_to for member in case.members.values())
        case Option.CUSTOMER_WIN_COUNTS | Option.CUSTOMER_BIDS_COUNT:
            return bool(case.customers)
        case Option.MISS_COSTS_ITS_GROUP:
            return bool(auction.non_bidders)
        case Option.RANK_LOT_BY_LOT | Option.NO_RANKING:
            return True
        case _:
            assert_never(option)


def _charges(settlement: Settlement) -> Counter[str]:
    charged: Counter[str] = Counter()
    for charges in settlement.charges:
        charged.update(charges)
    return charged


def _pooled(charged: Mapping[str, int]) -> Counter[str]:
    members = sum(amount for payer, amount in charged.items() if payer not in (HOUSE, DEFAULTER))
    return Counter({HOUSE: charged.get(HOUSE, 0), MEMBERS: members})


def _changes(charged: Counter[str], otherwise: Counter[str], places: int) -> list[ChargeChange]:
    payers = [payer for payer in charged.keys() | otherwise.keys() if charged[payer] != otherwise[payer]]
    payers.sort(key=lambda payer: (charged[payer] - otherwise[payer], payer))
    return [
        ChargeChange(payer, from_units(charged[payer], places), from_units(otherwise[payer], places))
        for payer in payers
    ]
