"""Paragraph numbers in each rulebook's text. The defaults are common to all five."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True, kw_only=True)
class Paragraphs:
    requirement: str = "2.2"
    excusal: str = "2.4"
    transfer: str = "2.4"
    specifications: str = "2.6"
    minimum_size: str = "2.9"
    invalidation: str = "4.4"
    withdrawal: str = "5.2"
    clearing: str = "5.3"
    allocation: str = "5.4"
    partial_fill: str = "5.5"
    failure: str = "5.5"
    customer_requirement: str
    kinds_of_bid: str
    most_size: str
    non_compliant: str
    non_bidders: str
    competitiveness: str
    order: str
    resources: str


ICC = Paragraphs(
    customer_requirement="2.6",
    kinds_of_bid="3.5",
    most_size="3.8",
    non_compliant="3.12",
    non_bidders="3.3(i)",
    competitiveness="3.3",
    order="3.3",
    resources="3.4",
)
ICEU = Paragraphs(
    customer_requirement="2.2",
    kinds_of_bid="3.2",
    most_size="3.5",
    non_compliant="3.9",
    non_bidders="3.1",
    competitiveness="3.1",
    order="3.1",
    resources="3.1",
)
ICSG = replace(ICEU, non_bidders="7.1", competitiveness="7.2", order="7.1 to 7.4", resources="7.1")
