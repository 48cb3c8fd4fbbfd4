"""Checks a pack's files against each other: the log, the receipts, the cases, the results and the ledger."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from auctions.bidding.checkreceipt_command import SignedDocument, signature_error
from auctions.rules.case_format import CaseData
from auctions.rules.field_reader import printable
from dmsite.errors import Refused
from dmsite.money import MINOR_PLACES
from dmsite.records import canonical
from waterfall.pack import layout
from waterfall.pack.checking.archive import FailedCheck, Pack
from waterfall.rules import replay
from waterfall.rules.differences import differing_figures
from waterfall.rules.ledger.auctions import movements_of_result
from waterfall.rules.ledger.movements import net_changes
from waterfall.rules.ledger.replaying import replay_ledger
from waterfall.rules.ledger.result import LedgerResult
from waterfall.rules.ledger.writer import write_amounts
from waterfall.rules.result_format import ResultData

_Errors = Iterator[str]
_Bid = Mapping[str, object]
_HASHED = ("previous_hash", "number", "at", "actor", "action", "subject", "details")
_CORRECTABLE = ("size", "price", "cash")


def evidence_errors(pack: Pack) -> _Errors:
    """No message has a price in it."""
    evidence = _Evidence(pack)
    yield from _guarded(layout.AUDIT_LOG, evidence.log_errors)
    yield from _guarded(layout.LEDGER, evidence.ledger_errors)
    for listed in pack.manifest["auctions"]:
        auction = _Auction(evidence, listed)
        checks = [auction.receipt_errors, auction.close_errors, auction.attachment_errors]
        for version in range(1, listed["results"] + 1):
            of_result = (auction.result_errors, auction.bid_errors, auction.posting_errors)
            checks += [partial(each, version) for each in of_result]
        for check in checks:
            yield from _guarded(listed["folder"], check)


def _guarded(what: str, check: Callable[[], _Errors]) -> _Errors:
    """A check that cannot be finished fails, and the others go on."""
    try:
        yield from check()
    except FailedCheck as failure:
        yield str(failure)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        yield f"{what}: A file is not in the form that a pack has ({type(error).__name__})."


def _refusal(path: str, refusal: Refused) -> FailedCheck:
    return FailedCheck(f"{path}: This does not replay: {printable(refusal.errors[0].field)} is refused.")


@dataclass
class _Evidence:
    pack: Pack

    @cached_property
    def log(self) -> list[layout.LoggedEntry]:
        return self.pack.read_json_lines(layout.AUDIT_LOG)

    @cached_property
    def ledger(self) -> Any:
        return self.pack.read_json(layout.LEDGER)

    @cached_property
    def replayed(self) -> LedgerResult:
        try:
            return replay_ledger(self.ledger)
        except Refused as refusal:
            raise _refusal(layout.LEDGER, refusal) from None

    def log_errors(self) -> _Errors:
        number, its_hash, manifest = 0, "0" * 64, self.pack.manifest
        for entry in self.log:
            fields: Mapping[str, object] = entry
            name = f"{layout.AUDIT_LOG}: Entry {entry['number']}"
            if entry["hash"] != canonical.digest([fields[each] for each in _HASHED]):
                yield f"{name} has been changed."
            if entry["number"] <= number or (
                entry["number"] == number + 1 and entry["previous_hash"] != its_hash
            ):
                yield f"{name} does not follow the one before it."
            number, its_hash = entry["number"], entry["hash"]
        if (number, its_hash) != (manifest["log_number"], manifest["log_hash"]):
            yield f"{layout.AUDIT_LOG}: It does not end at the entry that the manifest names."

        released = {entry["subject"] for entry in self.log if entry["action"] == "result.released"}
        for subject in sorted(
            released - {f"auction:{each['id']}" for each in manifest["auctions"] if each["results"]}
        ):
            yield f"{layout.AUDIT_LOG}: It releases a result of {printable(subject)}, which the pack leaves out."

    def ledger_errors(self) -> _Errors:
        manifest, stated = self.pack.manifest, self.pack.read_json(layout.LEDGER_FIGURES)
        replayed: Mapping[str, object] = self.replayed
        for name in ("defaults", "changes", "to_replenish"):
            if replayed[name] != stated[name]:
                yield f"{layout.LEDGER}: A replay does not give {layout.LEDGER_FIGURES}: {name} differs."
        if list(self.replayed["defaults"]) != [manifest["default"]]:
            yield f"{layout.LEDGER}: It is not the ledger of default {manifest['default']} alone."
        with_cases = {each["reference"] for each in manifest["auctions"] if each["results"]}
        for event in self.ledger["events"]:
            if event["type"] in ("auction", "release") and event["id"] not in with_cases:
                yield f"{layout.LEDGER}: Auction {printable(event['id'])} has no case in the pack."
        for entry in self.log:
            if entry["action"] == "statement.released":
                name = f"{manifest['default']}-S{json.loads(entry['details'])['number']}"
                if name not in self.replayed["changes"]:
                    yield f"{layout.LEDGER}: It leaves out statement {name}, which the audit log releases."


@dataclass
class _Auction:
    evidence: _Evidence
    listed: layout.ListedAuction

    @property
    def pack(self) -> Pack:
        return self.evidence.pack

    def path(self, name: str) -> str:
        return self.listed["folder"] + name

    def logged(self, *actions: str) -> Iterator[tuple[layout.LoggedEntry, Any]]:
        """Each with its details."""
        for entry in self.evidence.log:
            if entry["subject"] == f"auction:{self.listed['id']}" and entry["action"] in actions:
                yield entry, json.loads(entry["details"])

    @cached_property
    def receipts(self) -> list[SignedDocument]:
        """In the order of their arrival."""
        opened = map(self.pack.read_json, self.pack.paths(self.path(layout.RECEIPTS)))
        receipts = [*opened, *self.pack.read_json_lines(self.path(layout.OTHER_RECEIPTS))]
        return sorted(receipts, key=lambda each: (each["received_at"], each["log_number"]))

    def case(self, version: int) -> CaseData:
        case: CaseData = self.pack.read_json(self.path(layout.case_name(version)))
        return case

    def result(self, version: int) -> ResultData:
        result: ResultData = self.pack.read_json(self.path(layout.result_name(version)))
        return result

    def receipt_errors(self) -> _Errors:
        entries = {entry["number"]: (entry, details) for entry, details in self.logged("submission.received")}
        for receipt in self.receipts:
            name = f"{self.listed['folder']}: Receipt {printable(receipt['id'])}"
            if receipt["log_number"] > self.pack.manifest["receipt_keys"].get(receipt["public_key"], -1):
                yield f"{name} names a key that the manifest does not vouch for at that time."
            elif error := signature_error(receipt, receipt["public_key"]):
                yield f"{name}: {error}"
            entry, details = entries.pop(receipt["log_number"], (None, {}))
            expected = {"receipt": receipt["id"]} | {
                key: receipt[key] for key in ("party", "digest", "received_at")
            }
            is_logged = entry and entry["hash"] == receipt["log_hash"] and expected.items() <= details.items()
            if not is_logged or (receipt["kind"], receipt["auction"]) != ("receipt", self.listed["id"]):
                yield f"{name} is not what entry {receipt['log_number']} of the audit log records."
        for number in entries:
            yield f"{self.listed['folder']}: The receipt for entry {number} of the audit log is missing."

    def close_errors(self) -> _Errors:
        folder, closes = self.listed["folder"], list(self.logged("bidding.closed"))
        if self.listed["results"] and len(closes) != 1:
            yield f"{folder}: The audit log does not record one close."
        if len(list(self.logged("result.released", "result.restated"))) != self.listed["results"]:
            yield f"{folder}: The pack does not have the results that the audit log releases."
        for entry, details in closes:
            book = {
                each["party"]: each["digest"]
                for each in self.receipts
                if each["log_number"] < entry["number"]
            }
            if canonical.digest(sorted(book.values())) != details["book"]:
                yield f"{folder}: The receipts are not the book that the audit log records at the close."
            for receipt in self.receipts:
                if receipt["received_at"] >= details["closes_at"]:
                    yield f"{folder}: Receipt {printable(receipt['id'])} is dated after the close."
            late = sum(each["log_number"] > entry["number"] for each in self.receipts)
            if late > len(list(self.logged("entry.granted"))):
                yield f"{folder}: A receipt came after the close, with no approved manual entry."

    def attachment_errors(self) -> _Errors:
        files = self.pack.manifest["files"]
        for path in self.pack.paths(self.path(layout.SPECIFICATIONS), ".json"):
            for lot in self.pack.read_json(path)["content"]["lots"]:
                for attachment in lot.get("attachments", []):
                    found = self.pack.paths(self.path(f"{layout.ATTACHMENTS}{attachment['id']}/"))
                    if [files[each]["sha256"] for each in found] != [attachment["sha256"]]:
                        yield f"{path}: Its attachment {attachment['id']} is missing, or is another file."

    def result_errors(self, version: int) -> _Errors:
        path, case, result = self.path(layout.result_name(version)), self.case(version), self.result(version)
        expected = {"version": version, "case": canonical.digest(case), "result": canonical.digest(result)}
        releases = self.logged("result.released", "result.restated")
        if not any(expected.items() <= details.items() for _, details in releases):
            yield f"{path}: This result and its case are not the ones that the audit log releases."
        try:
            recomputed = replay(case)
        except Refused as refusal:
            raise _refusal(self.path(layout.case_name(version)), refusal) from None
        for figure in differing_figures(recomputed, result):
            yield f"{path}: This does not follow from its case: {figure} differs."

    def bid_errors(self, version: int) -> _Errors:
        path = self.path(layout.case_name(version))
        cleared = {bid["id"]: _without(bid, "id", "ruling") for bid in self.case(version)["bids"]}
        receipted: dict[str, _Bid] = {}
        for party, receipt in {each["party"]: each for each in self.receipts}.items():
            if "bids" not in receipt:
                yield f"{self.listed['folder']}: The last receipt of {printable(party)} lacks its bids."
            for number, bid in enumerate(receipt.get("bids", ()), 1):
                receipted[f"{party}-{number}"] = {**bid, "bidder": party}
        allowed = {details["bid"] for _, details in self.logged("mistake.corrected")}
        for name, correction in self.pack.read_json(self.path(layout.CORRECTIONS)).items():
            original = receipted.get(name, {})
            corrected = correction | {"bidder": original.get("bidder")}
            if name in allowed and _without(corrected, *_CORRECTABLE) == _without(original, *_CORRECTABLE):
                receipted[f"{name}c"] = corrected
        for name in sorted(cleared.keys() | receipted.keys()):
            if name not in cleared:
                yield f"{path}: It leaves out bid {printable(name)}, which has a receipt."
            elif cleared[name] != receipted.get(name):
                yield f"{path}: It has a bid {printable(name)} that no receipt covers."

    def posting_errors(self, version: int) -> _Errors:
        """The ledger has this result's auction, and draws what the result charges."""
        reference, path = self.listed["reference"], self.path(layout.result_name(version))
        name = reference if version == 1 else f"{reference}-S{version}"
        event = next((each for each in self.evidence.ledger["events"] if each.get("id") == name), None)
        if event is None:
            raise FailedCheck(f"{layout.LEDGER}: It leaves out {path}.")
        case = self.case(version)
        if event["type"] == "auction":
            lots = [_without(lot, "accounts") for lot in event["lots"]]
            if (event["bids"], lots, event.get("options")) != (
                case["bids"],
                case["lots"],
                case.get("options"),
            ):
                yield f"{layout.LEDGER}: The bids, lots or options of {name} are not those of its case."
        earlier = self.result(version - 1) if version > 1 else None
        charged = net_changes(movements_of_result(reference, self.result(version), earlier))
        posted = {
            (payer, resource): amount
            for payer, resources in self.evidence.replayed["changes"][name].items()
            for resource, amount in resources.items()
            # What a release returns is in no result.
            if earlier or not amount.startswith("-")
        }
        stated = write_amounts(charged, MINOR_PLACES[case["currency"]])
        if posted != {
            (payer, resource): stated[payer][resource] for payer in stated for resource in stated[payer]
        }:
            yield f"{layout.LEDGER}: {name} does not charge what {path} does."


def _without(fields: Mapping[str, object], *names: str) -> dict[str, object]:
    return {name: value for name, value in fields.items() if name not in names}
