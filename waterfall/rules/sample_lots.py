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
    prior_resources: Decimal,
    funds: Decimal,
    year: int,
    seed: int,
) -> list[SampleLot]:
    """`margin` is the defaulter's, and `prior_resources` all that is used before the members' `funds`.

    The futures expire in `year`.
    """
    rng = Random(seed)
    risk = Fraction(margin) or Fraction(funds) / 2 or Fraction(10**6)
    value = risk * _USUAL_DISCOUNT - Fraction(prior_resources) - Fraction(funds) * _TARGET_FUND_USE
    weights = [rng.randint(2, 5) for _ in range(count)]
    return [
        SampleLot(
            group=groups[index % len(groups)] if groups else "drill",
            margin=max(Decimal(round_figure(risk * weight / sum(weights))), Decimal(1)),
            mark=Decimal(round_figure(value * weight / sum(weights))),
            positions=[
                SamplePosition(
                    f"DRILL-{index + 1}-{name}",
                    {"Type": "Future", "Expiry": f"{year}-{month}", "Multiplier": "1000"},
                    rng.choice((-1, 1)) * rng.randint(5, 90) * 100,
                )
                for name, month in _MONTHS.items()
            ],
        )
        for index, weight in enumerate(weights)
    ]
