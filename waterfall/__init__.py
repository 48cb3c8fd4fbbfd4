"""Who pays: the decision desk, release, charges, reports and drills."""
