"""Lots for a drill, sized so that ordinary bids take the loss some way into the members' funds."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from random import Random

from waterfall.rules.robots import round_figure

_TARGET_FUND_USE = Fraction(30, 100)
_USUAL_DISCOUNT = Fraction(35, 100)
_MONTHS = {"MAR": "03", "JUN": "06", "SEP": "09", "DEC": "12"}


@dataclass(frozen=True, slots=True)
class SamplePosition:
    contract: str
    terms: dict[str, str]
    quantity: int


@dataclass(frozen=True, slots=True)
class SampleLot:
    group: str
    margin: Decimal
    mark: Decimal
    positions: list[SamplePosition]


def generate_sample_lots(
    count: int,
    *,
    groups: Sequence[str],
    margin: Decimal,
    ahead: Decimal,
    funds: Decimal,
    year: int,
    seed: int,
) -> list[SampleLot]:
    """`margin` is the defaulter's, and `ahead` all that pays before the members' `funds` do.

    The futures expire in `year`.
    """
    chance = Random(seed)
    risk = Fraction(margin) or Fraction(funds) / 2 or Fraction(10**6)
    value = risk * _USUAL_DISCOUNT - Fraction(ahead) - Fraction(funds) * _TARGET_FUND_USE
    weights = [chance.randint(2, 5) for _ in range(count)]
    return [
        SampleLot(
            group=groups[place % len(groups)] if groups else "drill",
            margin=max(Decimal(round_figure(risk * weight / sum(weights))), Decimal(1)),
            mark=Decimal(round_figure(value * weight / sum(weights))),
            positions=[
                SamplePosition(
                    f"DRILL-{place + 1}-{name}",
                    {"Type": "Future", "Expiry": f"{year}-{month}", "Multiplier": "1000"},
                    chance.choice((-1, 1)) * chance.randint(5, 90) * 100,
                )
                for name, month in _MONTHS.items()
            ],
        )
        for place, weight in enumerate(weights)
    ]
