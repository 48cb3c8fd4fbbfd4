"""Rehearsals (docs/drills.md): ordinary auctions, with stand-ins for the people who are not there."""
