"""What each option changed, as one reader at the clearing house may see it."""

from collections.abc import Iterable
from dataclasses import dataclass

from auctions.rules.values import HOUSE
from waterfall.results.queries.visibility import VisibleResult
from waterfall.rules.option_effects import MEMBERS, ChargeChange, OptionEffect

_SHOWN_AT_EACH_END = 10
_POOLED_NAMES = {HOUSE: "The clearing house", MEMBERS: "All members together"}


@dataclass(frozen=True, slots=True)
class VisibleEffect:
    title: str
    paragraph: str
    is_chosen: bool
    other_choice: str
    changes: list[tuple[str, ChargeChange]]
    """With each payer's name. Empty if bidders are hidden and the charges move only between members."""

    @property
    def is_long(self) -> bool:
        return len(self.changes) > 2 * _SHOWN_AT_EACH_END

    @property
    def largest_changes(self) -> list[tuple[str, ChargeChange]]:
        if not self.is_long:
            return self.changes
        return self.changes[:_SHOWN_AT_EACH_END] + self.changes[-_SHOWN_AT_EACH_END:]


def visible_effects(effects: Iterable[OptionEffect], outcome: VisibleResult) -> list[VisibleEffect]:
    """While bidders are hidden the members are pooled, because the size of a fund can name its owner."""
    names = _POOLED_NAMES | outcome.names
    return [
        VisibleEffect(
            effect.title,
            effect.paragraph,
            effect.is_chosen,
            effect.other_choice,
            [
                (names[each.payer], each)
                for each in (effect.changes if outcome.shows_bidders else effect.pooled)
            ],
        )
        for effect in effects
    ]
