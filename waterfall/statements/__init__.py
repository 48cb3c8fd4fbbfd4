"""Statements: costs, gains and recoveries, charged or returned outside an auction's release."""
