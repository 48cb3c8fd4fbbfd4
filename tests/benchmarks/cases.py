"""Seeded cases of a given size, in which every firm meets its requirement and the loss reaches the funds."""

import random


def generate_case(rulebook, firms, lots, bids_each=5):
    chance = random.Random(7)
    members = [
        {
            "id": f"M{number:03}",
            "fund": f"{chance.randrange(20_000_000, 90_000_000)}.00",
            "assessment": f"{chance.randrange(20_000_000, 90_000_000)}.00",
            "margin": {"rates": str(chance.randrange(100_000_000, 400_000_000))},
        }
        for number in range(firms)
    ]
    margins = {str(number + 1): chance.randrange(20_000_000, 60_000_000) for number in range(lots)}
    bids = []
    for member in members:
        for lot, margin in margins.items():
            # Firms differ in appetite, so that senior, split and subordinate bidders all occur.
            price = -margin * chance.randrange(10, 220)
            for rung in range(bids_each):
                price -= chance.randrange(margin * 10)
                bids.append(
                    {
                        "id": f"{member['id']}-{lot}-{rung}",
                        "bidder": member["id"],
                        "lot": lot,
                        "size": _hundredths(chance.randrange(8_000, 40_000) // firms * 5 // bids_each),
                        "price": _hundredths(price),
                    }
                )
    return {
        "format": 1,
        "rulebook": rulebook,
        "currency": "USD",
        "resources": {"defaulter_margin": str(sum(margins.values()) // 2), "house_fund": "50000000"},
        "other_losses": str(firms * 25_000_000),
        "members": members,
        "lots": [{"id": lot, "margin": str(margin), "group": "rates"} for lot, margin in margins.items()],
        "bids": bids,
    }


def bids_by_firm(case):
    """As each firm would send them."""
    sent = {}
    for bid in case["bids"]:
        sent.setdefault(bid["bidder"], []).append({name: bid[name] for name in ("lot", "size", "price")})
    return sent


def _hundredths(number):
    return f"{'-' if number < 0 else ''}{abs(number) // 100}.{abs(number) % 100:02}"
