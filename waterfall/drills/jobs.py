"""The sweep's steps for drills."""

from auctions.jobs import on_auction
from dmsite.runtime.scheduler import Step
from waterfall.drills import robots, script

ACT_OUT = Step(script.due, on_auction(script.act_out))
# A thousand robots take a while, and must not hold up a real close.
ROBOTS = Step(robots.due, on_auction(robots.play), slow=True)
