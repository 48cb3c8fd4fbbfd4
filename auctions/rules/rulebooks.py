"""The five rulebooks, one row each. No other code asks for a rulebook by name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from enum import StrEnum
from typing import assert_never

from auctions.rules.options import Option
from auctions.rules.paragraphs import ICC, ICEU, ICSG, Paragraphs


class RequirementBasis(StrEnum):
    """How the minimum bid requirement is divided among the members [2.2]."""

    FUND = "fund"
    EQUAL = "equal"
    MARGIN = "margin"


class ChargeOrder(StrEnum):
    """Which function orders the charges [ICC 3.3; ICSG 7; ICEU 3.1]."""

    TRANCHES = "tranches"
    LOSERS_FIRST = "losers_first"
    BY_RANK = "by_rank"


class Ranking(StrEnum):
    """How a member's rank price is made, where charges go in sequence."""

    ALL_BIDS = "all_bids"
    WEIGHTED_LOTS = "weighted_lots"
    LOT_BY_LOT = "lot_by_lot"


class ExcusalGround(StrEnum):
    """Why a party may be excused from a lot [2.4]."""

    LAW = "law"
    SOVEREIGN = "sovereign"
    CAPABILITY = "capability"
    AGREED = "agreed"


class CommitteeTopic(StrEnum):
    """What the default committee may have to be consulted on."""

    LOTS = "lots"
    CHANGED_TERMS = "changed_terms"
    POSTPONEMENT = "postponement"
    WITHDRAWAL = "withdrawal"
    EXCLUSION = "exclusion"
    PARTIAL_FILL = "partial_fill"
    FAILED_LOT = "failed_lot"
    REPEAT = "repeat"
    ABANDONMENT = "abandonment"


@dataclass(frozen=True, slots=True, kw_only=True)
class ExcusalDeadline:
    """By when a party must ask to be excused [2.4]."""

    before_opening: timedelta | None = None
    after_publication: timedelta | None = None
    short_notice: timedelta | None = None
    business_time_on_short_notice: timedelta | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Rulebook:
    id: str
    name: str
    paragraphs: Paragraphs
    # The arithmetic.
    weight: RequirementBasis
    order: ChargeOrder
    ranking: Ranking | None
    all_or_nothing: bool
    price_limits: bool
    wwr_funds: bool
    customer_deposit: int
    customer_deposit_currency: str
    customer_requirement: int
    customer_bids_count_for_member: bool
    sponsored_principals: bool
    juniorization_switch: bool
    breach_juniorizes: bool
    unstated: frozenset[str]
    """The interpretations of points that this text leaves open and some of the others settle."""
    offered_options: Mapping[Option, str] = field(hash=False)
    """The options that the clearing house may choose, each with the paragraph that it reads."""
    starting_options: tuple[Option, ...] = ()
    """Those that a new auction starts with, because they follow the text more closely."""
    options: frozenset[Option] = frozenset()
    """Those chosen for one auction. See `with_options`."""
    # The procedure.
    min_notice: timedelta
    grounds: tuple[ExcusalGround, ...]
    excusal_deadline: ExcusalDeadline
    mistake_can_be_corrected: bool
    invalidates_after_close: bool
    withdraws_lot_after_close: bool
    consults_on: frozenset[CommitteeTopic]
    insider_list: bool
    margin_before_bidding: bool
    max_postponement: timedelta = timedelta(hours=1)
    notify_winners_within: timedelta = timedelta(minutes=15)

    def with_options(self, names: Iterable[str]) -> "Rulebook":
        """This row of RULEBOOKS as it applies to an auction with these options."""
        options = frozenset(map(Option, names))
        if not options:
            return self
        return replace(
            self,
            options=options,
            ranking=Ranking.LOT_BY_LOT if Option.RANK_LOT_BY_LOT in options else self.ranking,
            customer_bids_count_for_member=self.customer_bids_count_for_member
            or Option.CUSTOMER_BIDS_COUNT in options,
        )

    def miss_counts(self, *, juniorization: bool) -> bool:
        """Whether a missed requirement on such a lot makes a non-bidder."""
        return juniorization or Option.ANY_MISS_COUNTS in self.options

    # Other code uses these properties, or uses `match` with `assert_never`, so that mypy finds every place
    # that a new member of an enum must reach.

    @property
    def has_standings(self) -> bool:
        """Whether bidders stand senior or subordinate on each lot. If not, members are ranked by price."""
        match self.order:
            case ChargeOrder.TRANCHES:
                return True
            case ChargeOrder.LOSERS_FIRST | ChargeOrder.BY_RANK:
                return False
            case _:
                assert_never(self.order)

    @property
    def weighs_lots(self) -> bool:
        """Whether a lot's margin decides how much it counts in the order of charges."""
        match self.ranking:
            case None:
                return self.has_standings
            case Ranking.WEIGHTED_LOTS:
                return True
            case Ranking.ALL_BIDS | Ranking.LOT_BY_LOT:
                return False
            case _:
                assert_never(self.ranking)

    @property
    def ranks_by_all_bids(self) -> bool:
        """Whether a member's rank price is the average of all its bids, across the lots or on each."""
        match self.ranking:
            case Ranking.ALL_BIDS | Ranking.LOT_BY_LOT:
                return Option.NO_RANKING not in self.options
            case Ranking.WEIGHTED_LOTS | None:
                return False
            case _:
                assert_never(self.ranking)

    @property
    def needs_groups(self) -> bool:
        """Whether requirements follow each member's margin in the lot's liquidity group."""
        match self.weight:
            case RequirementBasis.MARGIN:
                return True
            case RequirementBasis.FUND | RequirementBasis.EQUAL:
                return False
            case _:
                assert_never(self.weight)

    @property
    def required_ranking(self) -> Ranking:
        """`ranking`, for code that runs only where members are ranked."""
        if self.ranking is None:
            raise ValueError(f"{self.name} does not rank its members.")
        return self.ranking


_ICC_2019 = Rulebook(
    id="icc-2019",
    name="ICE Clear Credit (2019)",
    paragraphs=ICC,
    weight=RequirementBasis.FUND,
    order=ChargeOrder.TRANCHES,
    ranking=None,
    all_or_nothing=True,
    price_limits=False,
    wwr_funds=True,
    customer_deposit=10_000_000,
    customer_deposit_currency="USD",
    customer_requirement=1,
    customer_bids_count_for_member=False,
    sponsored_principals=False,
    juniorization_switch=False,
    breach_juniorizes=False,
    unstated=frozenset(),
    offered_options={
        Option.THRESHOLDS_FROM_PRICE_PAID: "3.2, 5.5",
        Option.THRESHOLDS_WITHOUT_ALL_OR_NOTHING: "5.5",
    },
    min_notice=timedelta(hours=1),
    grounds=(ExcusalGround.LAW, ExcusalGround.SOVEREIGN),
    excusal_deadline=ExcusalDeadline(
        before_opening=timedelta(hours=12),
        short_notice=timedelta(hours=15),
        business_time_on_short_notice=timedelta(hours=3),
    ),
    mistake_can_be_corrected=True,
    invalidates_after_close=True,
    withdraws_lot_after_close=False,
    consults_on=frozenset(CommitteeTopic),
    insider_list=False,
    margin_before_bidding=False,
)
_ICC_2023 = replace(
    _ICC_2019,
    id="icc-2023",
    name="ICE Clear Credit (2023)",
    juniorization_switch=True,
    offered_options={**_ICC_2019.offered_options, Option.ANY_MISS_COUNTS: "2.6, 3.3(i)"},
    grounds=(ExcusalGround.LAW, ExcusalGround.SOVEREIGN, ExcusalGround.CAPABILITY),
)
_UNSTATED_IN_SEQUENCE = frozenset({"transfer_follows_affiliate", "later_auction"})
_ICSG = Rulebook(
    id="icsg",
    name="ICE Clear Singapore",
    paragraphs=ICSG,
    weight=RequirementBasis.EQUAL,
    order=ChargeOrder.LOSERS_FIRST,
    ranking=Ranking.ALL_BIDS,
    all_or_nothing=False,
    price_limits=True,
    wwr_funds=False,
    customer_deposit=0,
    customer_deposit_currency="",
    customer_requirement=0,
    customer_bids_count_for_member=True,
    sponsored_principals=False,
    juniorization_switch=False,
    breach_juniorizes=True,
    unstated=_UNSTATED_IN_SEQUENCE | {"equal_shares", "minimum_size_included"},
    offered_options={
        Option.TRANSFER_PASSES_BREACH_ONLY: "2.4, 7.2, 7.3",
        Option.RANK_LOT_BY_LOT: "7.2",
        Option.NO_RANKING: "2.6",
    },
    starting_options=(Option.TRANSFER_PASSES_BREACH_ONLY,),
    min_notice=timedelta(0),
    grounds=(ExcusalGround.LAW, ExcusalGround.AGREED),
    excusal_deadline=ExcusalDeadline(before_opening=timedelta(hours=12)),
    mistake_can_be_corrected=True,
    invalidates_after_close=False,
    withdraws_lot_after_close=False,
    consults_on=frozenset({CommitteeTopic.LOTS, CommitteeTopic.POSTPONEMENT}),
    insider_list=False,
    margin_before_bidding=True,
)
_ICEU_ORIGINAL = replace(
    _ICSG,
    id="iceu-original",
    name="ICE Clear Europe F&O (original)",
    paragraphs=ICEU,
    order=ChargeOrder.BY_RANK,
    customer_bids_count_for_member=False,
    sponsored_principals=True,
    unstated=_UNSTATED_IN_SEQUENCE | {"minimum_size_included"},
    offered_options={
        Option.TRANSFER_PASSES_BREACH_ONLY: "2.4, 3.1",
        Option.CUSTOMER_WIN_COUNTS: "5.7",
        Option.RANK_LOT_BY_LOT: "3.1",
        Option.NO_RANKING: "2.6",
    },
    starting_options=(Option.CUSTOMER_WIN_COUNTS,),
    mistake_can_be_corrected=False,
    invalidates_after_close=True,
)
_ICEU_2020 = replace(
    _ICEU_ORIGINAL,
    id="iceu-2020",
    name="ICE Clear Europe F&O (2020)",
    weight=RequirementBasis.MARGIN,
    ranking=Ranking.WEIGHTED_LOTS,
    all_or_nothing=True,
    unstated=_UNSTATED_IN_SEQUENCE | {"own_submission_only", "miss_juniorizes_all", "bid_price_as_outlined"},
    offered_options={
        Option.TRANSFER_PASSES_BREACH_ONLY: "2.4, 3.1",
        Option.CUSTOMER_WIN_COUNTS: "5.7",
        Option.CUSTOMER_BIDS_COUNT: "2.2",
        Option.NO_RANKING: "2.6",
        Option.MISS_COSTS_ITS_GROUP: "1.3, 3.1",
    },
    excusal_deadline=ExcusalDeadline(after_publication=timedelta(hours=1)),
    withdraws_lot_after_close=True,
    consults_on=frozenset({CommitteeTopic.POSTPONEMENT}),
    insider_list=True,
)

RULEBOOKS = {row.id: row for row in (_ICC_2019, _ICC_2023, _ICSG, _ICEU_ORIGINAL, _ICEU_2020)}
