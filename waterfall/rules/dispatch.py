"""Replays a file, whether it is a case or a ledger."""

from typing import overload

from auctions.rules.case_format import CaseData
from waterfall.rules.ledger.replaying import replay_ledger
from waterfall.rules.ledger.result import LedgerResult
from waterfall.rules.result import replay_case
from waterfall.rules.result_format import ResultData


@overload
def replay(case: CaseData) -> ResultData: ...
@overload
def replay(case: object) -> ResultData | LedgerResult: ...
def replay(case: object) -> ResultData | LedgerResult:
    """The result of a parsed case or ledger. Raises `Refused`, a ValueError, with every error of a bad one."""
    # A ledger that lacks its kind is told so, and not that it is a bad case.
    if isinstance(case, dict) and (case.get("kind") == "ledger" or "events" in case):
        return replay_ledger(case)
    return replay_case(case)
