from waterfall.models.default_files import DefaultFile, DefaultFileChunk
from waterfall.models.drills import Robot, Script
from waterfall.models.ledger import Ledger, LedgerEntry
from waterfall.models.replenishment import Call, Payment
from waterfall.models.results import Award, Clearing, Proposal, Result
from waterfall.models.scenarios import Scenario
from waterfall.models.statements import Conclusion, LedgerStatement, ReturnedFund
from waterfall.models.tasks import StoredFigures, Task

__all__ = [
    "Award",
    "Call",
    "Clearing",
    "Conclusion",
    "DefaultFile",
    "DefaultFileChunk",
    "Ledger",
    "LedgerEntry",
    "LedgerStatement",
    "Payment",
    "Proposal",
    "Result",
    "ReturnedFund",
    "Robot",
    "Scenario",
    "Script",
    "StoredFigures",
    "Task",
]
