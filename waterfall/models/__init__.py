from waterfall.models.drills import Robot, Script
from waterfall.models.results import Award, Clearing, Proposal, Result
from waterfall.models.scenarios import Scenario

__all__ = ["Award", "Clearing", "Proposal", "Result", "Robot", "Scenario", "Script"]
