"""The rules once more, naively and in Fractions only, sharing no code with the product. Valid cases only."""

from fractions import Fraction

PLACES = {"USD": 2, "EUR": 2, "JPY": 0, "KWD": 3}
TICK = Fraction(1, 10_000)


def get(row, name, default=0):
    return Fraction(row.get(name, default))


def apportion(amount, weights, unit):
    if sum(weights.values()) == 0:
        return dict.fromkeys(weights, Fraction(0))
    units = abs(amount) / unit
    exact = {key: units * weight / sum(weights.values()) for key, weight in weights.items()}
    parts = {key: share // 1 for key, share in exact.items()}
    for key in sorted(exact, key=lambda key: (-(exact[key] % 1), key))[: int(units - sum(parts.values()))]:
        parts[key] += 1
    return {key: part * unit * (-1 if amount < 0 else 1) for key, part in parts.items()}


def size(bids):
    return sum(Fraction(bid["size"]) for bid in bids)


def price(bid):
    return Fraction(bid["price"]) if "price" in bid else Fraction(bid["cash"]) * 100 / Fraction(bid["size"])


def standard(bids):
    return [bid for bid in bids if not bid.get("all_or_nothing")]


def wholes(bids):
    return [bid for bid in bids if bid.get("all_or_nothing")]


def price_for(book, fill):
    prices = [p for p in map(price, book) if size(bid for bid in book if price(bid) >= p) >= fill]
    return max(prices, default=None)


class Reference:
    def __init__(self, case):
        self.case, self.book = case, case["rulebook"]
        self.icc, self.places = self.book.startswith("icc"), PLACES[case["currency"]]
        self.members = {row["id"]: row for row in case["members"]}
        self.customers = {row["id"]: row for row in case.get("direct_customers", [])}
        self.parties = [*self.members, *self.customers]
        self.lots = [lot for lot in case["lots"] if lot.get("decision") != "withdraw"]
        self.void, self.options = {}, case.get("options", [])
        self.required = {lot["id"]: self.requirements(lot) for lot in self.lots}
        self.valid = {lot["id"]: self.valid_bids(lot) for lot in self.lots}
        self.cleared = {lot["id"]: self.clear(lot) for lot in self.lots}
        self.sold = [lot for lot in self.lots if self.cleared[lot["id"]]]
        self.non_bidders = [p for p in self.parties if self.invalid(p) or self.invalid(self.place(p))]

    def required_fund(self, member):
        row, specific = self.members[member], self.case.get("defaulter", {}).get("specific_wwr")
        return get(row, "fund") + (0 if specific else get(row, "wwr_fund"))

    def fund(self, party):
        if party in self.customers:
            return get(self.customers[party], "deposit")
        return self.required_fund(party) - get(self.members[party], "fund_used")

    def assessment(self, member):
        return get(self.members[member], "assessment") - get(self.members[member], "assessment_used")

    def place(self, party):
        return self.members.get(party, {}).get("transfers_to", party)

    def ranked_as(self, member):
        return member if "transfer_passes_breach_only" in self.options else self.place(member)

    def requirements(self, lot):
        weights = {m: self.required_fund(m) if self.icc else Fraction(1) for m in self.members}
        if self.book == "iceu-2020":
            weights = {m: get(row.get("margin", {}), lot["group"]) for m, row in self.members.items()}
        sizes = apportion(get(lot, "coverage", 100), weights, TICK)
        sizes.update(dict.fromkeys(self.customers, Fraction(1 if self.icc else 0)))
        sizes.update({party: Fraction(figure) for party, figure in lot.get("requirements", {}).items()})
        sizes.update(dict.fromkeys(lot.get("excused", []), Fraction(0)))
        return {p: min(100, sum(sizes[q] for q in sizes if self.place(q) == p)) for p in sizes}

    def valid_bids(self, lot):
        bids = [bid for bid in self.case["bids"] if bid["lot"] == lot["id"]]

        def strike(reason, some):
            for bid in some:
                self.void.setdefault(bid["id"], reason)

        strike("invalidated", [bid for bid in bids if bid.get("ruling") == "invalidated"])
        strike("all_or_nothing_not_allowed", wholes(bids) if self.book in ("icsg", "iceu-original") else [])
        strike("all_or_nothing_not_100", [bid for bid in wholes(bids) if size([bid]) != 100])
        small = [bid for bid in bids if size([bid]) < get(lot, "min_size")]
        strike("below_minimum_size", [bid for bid in small if bid.get("ruling") != "accepted"])
        for party in self.parties:
            left = [bid for bid in bids if bid["bidder"] == party and bid["id"] not in self.void]
            strike("too_many_bids", left if len(left) > get(lot, "max_bids", 10**9) else [])
            strike("several_all_or_nothing", wholes(left) if len(wholes(left)) > 1 else [])
            strike("over_100_percent", standard(left) if size(standard(left)) > 100 else [])
        return [bid for bid in bids if bid["id"] not in self.void]

    def clear(self, lot):
        book, fill = (
            [bid for bid in self.valid[lot["id"]] if bid.get("ruling") != "excluded"],
            get(lot, "fill", 100),
        )
        if not lot.get("accept_outside_limits") and ("reserve_price" in lot or "maximum_price" in lot):
            low, high = get(lot, "reserve_price", -(10**40)), get(lot, "maximum_price", 10**40)
            book = [bid for bid in book if low <= price(bid) <= high]
            if not any(low < price(bid) < high for bid in book):
                return None
        offers = book if fill == 100 else standard(book)
        at = price_for(offers, fill)
        if at is None or lot.get("decision") == "fail":
            return None
        above, tied = [b for b in offers if price(b) > at], [b for b in offers if price(b) == at]
        won = {bid["id"]: Fraction(100, len(wholes(tied))) for bid in wholes(tied)}
        if not won:
            won = {bid["id"]: size([bid]) for bid in above}
            won.update({bid["id"]: (fill - size(above)) * size([bid]) / size(tied) for bid in tied})
        places = PLACES[lot.get("currency", self.case["currency"])]
        if fill < 100 and "thresholds_without_all_or_nothing" in self.options:
            book = standard(book)
        full = price_for(book, 100)
        if full is None:
            full = at if "thresholds_from_price_paid" in self.options else min(map(price, book))
        payment = round(at * fill / 100, places)
        return {"price": at, "fill": fill, "won": won, "payment": payment, "places": places, "full": full}

    def bids_of(self, party, lot, with_customers=False):
        bidders = [party]
        if self.book == "icsg" or "customer_bids_count" in self.options or with_customers:
            bidders += [name for name, row in self.customers.items() if row["member"] == party]
        return [bid for bid in self.valid[lot["id"]] if bid["bidder"] in bidders]

    def missed(self, party):
        return [
            lot
            for lot in self.lots
            if (lot.get("juniorization", True) or "any_miss_counts" in self.options)
            and size(standard(self.bids_of(party, lot))) < self.required[lot["id"]][party]
            and not wholes(self.bids_of(party, lot))
        ]

    def invalid(self, party):
        return self.members.get(party, {}).get("in_breach") or self.missed(party)

    def bid_price(self, party, lot):
        bids = sorted(standard(self.bids_of(party, lot)), key=price, reverse=True)
        prices = [price(bid) for bid in wholes(self.bids_of(party, lot))]
        wanted = self.required[lot["id"]][party] or size(bids)
        if bids and size(bids) >= wanted:
            taken = [max(0, min(size([bid]), wanted - size(bids[:at]))) for at, bid in enumerate(bids)]
            prices.append(sum(part * price(bid) for part, bid in zip(taken, bids, strict=True)) / wanted)
        return max(prices, default=None)

    def weight(self, lot):
        return Fraction(lot["margin"]) / sum(Fraction(each["margin"]) for each in self.lots)

    def standing(self, party, lot):
        party, margin, fx = self.place(party), Fraction(lot["margin"]), get(lot, "fx", 1)
        full, own = self.cleared[lot["id"]]["full"] * fx, self.bid_price(party, lot)
        if not lot.get("juniorization", True) or (own is not None and own * fx > full - margin / 2):
            return "senior", 1
        if not self.required[lot["id"]][party] and not self.bids_of(party, lot):
            return "excused", 1
        if own * fx < full - margin * 3 / 2:
            return "subordinate", 0
        return "split", (own * fx - (full - margin * 3 / 2)) / margin

    def tranches(self, house):
        if not self.sold:
            funds = {(m, "fund"): self.fund(m) for m in self.members}
            return [funds, house, {(m, "assessment"): self.assessment(m) for m in self.members}]
        steps = [{}, {}, {}, house, {}, {}, {}]
        for party in self.parties:
            pots = [(0, "deposit", self.fund(party))]
            if party in self.members:
                pots = [(0, "fund", self.fund(party)), (4, "assessment", self.assessment(party))]
            for at, name, amount in pots:
                if party in self.non_bidders:
                    steps[at][party, name] = amount
                    continue
                junior = risk = 0
                for lot in self.lots:
                    f = self.cleared[lot["id"]]["fill"] / 100 if lot in self.sold else 0
                    standing, share = self.standing(party, lot) if f else ("", 1)
                    junior += self.weight(lot) * f * (1 - share)
                    risk += self.weight(lot) * ((1 - f) + (f if standing in ("split", "subordinate") else 0))
                steps[at + 1][party, name] = round(junior * amount, self.places)
                at_risk = round(risk * amount, self.places) if name == "deposit" else amount
                steps[at + 2][party, name] = at_risk - steps[at + 1][party, name]
        return steps

    def rank(self, member):
        member = self.ranked_as(member)
        if "no_ranking" in self.options:
            return None
        if "rank_lot_by_lot" in self.options:
            if not any(self.bids_of(member, lot) for lot in self.lots):
                return None
            return sum(get(lot, "fx", 1) * self.average(member, lot) for lot in self.sold)
        if self.book != "iceu-2020":
            bids = [(bid, get(lot, "fx", 1)) for lot in self.lots for bid in self.bids_of(member, lot)]
            whole = size(bid for bid, _ in bids)
            return sum(price(bid) * fx * size([bid]) for bid, fx in bids) / whole if bids else None
        if not any(self.required[lot["id"]][member] for lot in self.lots):
            return None
        rank = 0
        for lot in self.sold:
            required, cleared = self.required[lot["id"]][member], self.cleared[lot["id"]]["price"]
            own = self.bid_price(member, lot) if required else cleared
            own = min(map(price, self.valid[lot["id"]])) if own is None else own
            rank += self.weight(lot) * get(lot, "fx", 1) * own
        return rank

    def average(self, member, lot):
        if bids := self.bids_of(member, lot):
            return sum(price(bid) * size([bid]) for bid in bids) / size(bids)
        return self.cleared[lot["id"]]["price"]

    def part_first(self, member):
        """How much of a member's contribution is in the non-bidders' step."""
        if member not in self.non_bidders:
            return 0
        both, margin = (member, self.place(member)), self.members[member].get("margin", {})
        if "miss_costs_its_group" not in self.options or any(self.members[m].get("in_breach") for m in both):
            return 1
        groups = {lot["group"] for m in both for lot in self.missed(m)}
        missed, whole = (sum(get(margin, group) for group in some) for some in (groups, margin))
        return missed / whole if missed and whole else 1

    def share(self, member, amount, first):
        part = round(Fraction(self.part_first(member) * amount), self.places)
        return part if first else amount - part

    def won(self, party, lot, with_customers=False):
        won = self.cleared[lot["id"]]["won"] if lot in self.sold else {}
        return sum(won.get(bid["id"], 0) for bid in self.bids_of(party, lot, with_customers))

    def sequence(self, house):
        ranks = {m: self.rank(m) for m in self.members if self.part_first(m) < 1}
        wider = "customer_win_counts" in self.options
        winners = {m for m in ranks if any(self.won(self.ranked_as(m), lot, wider) for lot in self.lots)}
        lined_up = {m for m in ranks if ranks[m] is not None and (self.book != "icsg" or m not in winners)}
        groups = [{m for m in lined_up if ranks[m] == r} for r in sorted({ranks[m] for m in lined_up})]
        if self.book == "icsg" or not groups:
            groups.append(set())
        groups[-1] |= set(ranks) - lined_up
        groups.insert(0, set(self.non_bidders) & set(self.members))
        funds, assessments = (
            [{(m, name): self.share(m, amount(m), not at) for m in group} for at, group in enumerate(groups)]
            for name, amount in (("fund", self.fund), ("assessment", self.assessment))
        )
        if self.book == "icsg":
            funds[-1].update(house)
        else:
            funds.insert(
                min([at for at, group in enumerate(groups) if at and group & winners] or [len(groups)]), house
            )
        return funds + assessments

    def second_requirements(self, lot):
        first, unsold = self.required[lot["id"]], 100 - (get(lot, "fill", 100) if lot in self.sold else 0)
        won = {party: self.won(party, lot, with_customers=True) for party in self.parties}
        less = {party: min(round(Fraction(won[party]) * 100 / unsold, 4), first[party]) for party in won}
        losers = {m: Fraction(first[m]) for m in self.members if not won[m]}
        more = apportion(sum(less[m] for m in self.members), losers, TICK)
        return {party: min(100, first[party] - less[party] + more.get(party, 0)) for party in first}

    def lot_result(self, lot):
        empty = {
            name: {} for name in ("requirements", "allocations", "payments", "next_requirements", "standings")
        }
        if lot not in self.lots:
            return {**empty, "outcome": "withdrawn", "price": None}
        result = {**empty, "outcome": "failed", "price": None, "requirements": self.required[lot["id"]]}
        if cleared := self.cleared[lot["id"]]:
            result["outcome"] = "cleared" if cleared["fill"] == 100 else "partial"
            result["price"] = round(cleared["price"], cleared["places"])
            result["allocations"] = {bid: round(part, 6) for bid, part in cleared["won"].items()}
            result["payments"] = apportion(
                cleared["payment"], cleared["won"], Fraction(1, 10 ** cleared["places"])
            )
            bidders = [party for party in self.parties if self.icc and party not in self.non_bidders]
            result["standings"] = {party: self.standing(party, lot)[0] for party in bidders}
        if result["outcome"] != "cleared":
            result["next_requirements"] = self.second_requirements(lot)
        return {k: {i: x for i, x in v.items() if x} if isinstance(v, dict) else v for k, v in result.items()}

    def result(self):
        paid = sum(
            round(self.cleared[lot["id"]]["payment"] * get(lot, "fx", 1), self.places) for lot in self.sold
        )
        loss = get(self.case, "other_losses") - paid
        names = ("defaulter_margin", "defaulter_fund", "house_initial", "house_insurance", "house_fund")
        *steps, house = [
            {tuple(name.split("_")): get(self.case.get("resources", {}), name)} for name in names
        ]
        left, charges = max(loss, 0), {}
        for step in steps + (self.tranches(house) if self.icc else self.sequence(house)):
            used = min(left, sum(step.values()))
            left -= used
            for (payer, name), amount in apportion(used, step, Fraction(1, 10**self.places)).items():
                if amount:
                    charges.setdefault(payer, {})[name] = charges.get(payer, {}).get(name, 0) + amount
        return {
            "lots": {lot["id"]: self.lot_result(lot) for lot in self.case["lots"]},
            "void": self.void,
            "non_bidders": sorted(self.non_bidders),
            "loss": loss,
            "uncovered": left,
            "charges": charges,
        }
