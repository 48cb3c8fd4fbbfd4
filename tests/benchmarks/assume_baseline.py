"""The baseline of bench_clearing, run by the other environment's Python: bids in, time and prices out.

There a buyer takes the cheapest offers, so each bid becomes an offer at minus its price, and each lot an
hour in which 100% is demanded. Prices are cents and sizes 0.0001%, so that its floats are exact.
"""

import json
import sys
import time
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from statistics import median

from assume.common.market_objects import MarketConfig, MarketProduct
from assume.markets.clearing_algorithms.simple import PayAsClearRole
from dateutil.rrule import HOURLY, rrule

HOUR = timedelta(hours=1)
START = datetime(2020, 1, 1, tzinfo=UTC)


def order(product, volume, price):
    return {
        "start_time": product[0],
        "end_time": product[1],
        "only_hours": None,
        "volume": volume,
        "price": price,
    }


def main():
    request = json.load(sys.stdin)
    lots = sorted({bid["lot"] for bid in request["bids"]})
    products = {lot: (START + at * HOUR, START + (at + 1) * HOUR, None) for at, lot in enumerate(lots)}
    orders = [order(product, -1_000_000, 10**15) for product in products.values()] + [
        order(products[bid["lot"]], int(Decimal(bid["size"]) * 10_000), -int(Decimal(bid["price"]) * 100))
        for bid in request["bids"]
    ]
    hours = rrule(HOURLY, dtstart=START, until=START + len(lots) * HOUR)
    config = MarketConfig(opening_hours=hours, market_products=[MarketProduct(HOUR, 1)])
    role, times = PayAsClearRole(config), []
    for _ in range(request["rounds"]):
        book = [dict(each) for each in orders]  # It writes its results into the orders.
        started = time.process_time()
        _, _, summaries, _ = role.clear(book, list(products.values()))
        times.append(time.process_time() - started)
    prices = {summary["product_start"]: -int(summary["max_price"]) for summary in summaries}
    print(json.dumps({"seconds": median(times), "cents": {lot: prices[products[lot][0]] for lot in lots}}))


if __name__ == "__main__":
    main()
