from waterfall.models.drills import Robot, Script
from waterfall.models.ledger import Ledger, LedgerEntry
from waterfall.models.results import Award, Clearing, Proposal, Result
from waterfall.models.scenarios import Scenario

__all__ = ["Award", "Clearing", "Ledger", "LedgerEntry", "Proposal", "Result", "Robot", "Scenario", "Script"]
