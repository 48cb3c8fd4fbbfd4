"""Scheduled jobs for drills."""

from auctions.jobs import with_auction_id
from dmsite.runtime.scheduler import Job
from waterfall.drills import robots, script

RUN_SCRIPT = Job(script.auctions_due, with_auction_id(script.run_script))
# A thousand robots take a while, and must not hold up a real close.
ROBOTS = Job(robots.auctions_due, with_auction_id(robots.run_robots), slow=True)
