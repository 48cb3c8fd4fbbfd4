"""Replays a file, whether it is a case or a ledger."""

from typing import overload

from auctions.rules.case_format import CaseData
from waterfall.rules.ledger.replaying import replay_ledger
from waterfall.rules.ledger.result import LedgerResult
from waterfall.rules.result import replay_case
from waterfall.rules.result_format import ResultData


@overload
def replay(source: CaseData) -> ResultData: ...
@overload
def replay(source: object) -> ResultData | LedgerResult: ...
def replay(source: object) -> ResultData | LedgerResult:
    """The result of a parsed file. Raises `Refused`, a ValueError, with every error of a bad one."""
    # A ledger that lacks its kind is told so, and not that it is a bad case.
    if isinstance(source, dict) and (source.get("kind") == "ledger" or "events" in source):
        return replay_ledger(source)
    return replay_case(source)
