from waterfall.models.drills import Robot, Script
from waterfall.models.results import Award, Clearing, Proposal, Result

__all__ = ["Award", "Clearing", "Proposal", "Result", "Robot", "Script"]
