"""Who may open each address, and when. It follows the roles in docs/setup.md and the routes in docs/api.md.

A row names a URL and its arguments. An argument is a key of `Scene.ids`, or after "=" it stands as it is.
"""

from dataclasses import dataclass

from tests.access.factories import ABANDONED, ANNOUNCED, CLOSED, DRAFT, OPEN, PROPOSED, RELEASED, STATES

MANAGER, COMMITTEE, AUDITOR = {"manager"}, {"committee"}, {"auditor"}
STAFF = MANAGER | AUDITOR
HOUSE = STAFF | COMMITTEE
# Firm A's people. `unsworn` has yet to accept the duty of confidentiality.
A_TRADERS = {"trader", "unsworn"}
A = A_TRADERS | {"viewer"}
# `customer` trades for A's direct customer X, `rival` for the member B, and `invited` for a customer not yet admitted.
X, INVITED = {"customer"}, {"invited"}
TRADERS = A_TRADERS | X | {"rival"}
FIRMS = TRADERS | A
ADMITTED = HOUSE | FIRMS
# `outsider` trades for a firm that is not in the auction.
ALL_FIRMS = FIRMS | INVITED | {"outsider"}
SIGNED_IN = HOUSE | ALL_FIRMS
SIGNED_OUT = {"nobody", "defaulter"}
ANYONE = SIGNED_IN | SIGNED_OUT
NO_ONE = set()

ALWAYS, NEVER = set(STATES), set()
BEFORE_OPENING = {DRAFT, ANNOUNCED}
BEFORE_CLOSE = BEFORE_OPENING | {OPEN}
DECIDING = {CLOSED, PROPOSED}
RUNNING = {ANNOUNCED, OPEN} | DECIDING
ENDED = {RELEASED, ABANDONED}
PUBLISHED = ALWAYS - {DRAFT}


@dataclass(frozen=True, eq=False)
class AccessRule:
    name: str
    arguments: str
    who: set
    kind: str = "page"
    """A `page` is read. A `form` or a `button` acts. `api` takes a token. `account` is about signing in."""
    offered: set | None = None
    """The states in which the action can be done."""
    exists: set | None = None
    """The states in which there is something at the address, where its arguments do not settle that."""
    otherwise: int = 404
    status: int = 200
    query: str = ""
    waits_in: str = ""
    """A state in which the page has no form, but lists the scene's requests that need an answer first."""
    path: str = ""
    """For a URL that cannot be reversed."""
    method: str = ""
    """For a route that only writes. It is always asked this way, with no body."""
    drill: bool = False
    unavailable_to: set | frozenset = frozenset()
    """Those who get the page, only to read that it is not for their firm."""

    def __str__(self):
        return f"{self.name}({self.arguments}){self.query}"

    @property
    def keys(self):
        return [key.strip() for key in self.arguments.split(",") if key]

    def is_there(self, scene):
        if self.exists:
            return scene.state in self.exists
        return all(key.startswith("=") or key in scene.ids for key in self.keys)


def pages(names, arguments, who, **more):
    return [AccessRule(name, arguments, who, **more) for name in names.split()]


def forms(names, arguments, who, offered=ALWAYS, **more):
    return pages(names, arguments, who, kind="form", offered=offered, **more)


def buttons(names, arguments, who, offered=ALWAYS, status=405, **more):
    return pages(names, arguments, who, kind="button", offered=offered, status=status, **more)


def account(names, who, arguments="", **more):
    return pages(names, arguments, who, kind="account", **more)


def api(names, arguments, who, **more):
    return pages(names, arguments, who, kind="api", **more)


ACCESS_RULES = [
    # Signing in, and one's own account.
    *account(
        "account_login mfa_authenticate mfa_login_webauthn account_logout account_reset_password", ANYONE
    ),
    *account("use_link account_set_password mfa_list_webauthn form_token", ANYONE),
    *account("openid_connect_login openid_connect_callback", ANYONE, "=sso"),
    *account("mfa_index confirm_sign_in account_reauthenticate mfa_reauthenticate", SIGNED_IN),
    *account("mfa_reauthenticate_webauthn account_change_password mfa_activate_totp", SIGNED_IN),
    *account(
        "mfa_deactivate_totp mfa_add_webauthn mfa_view_recovery_codes mfa_generate_recovery_codes", SIGNED_IN
    ),
    *account("mfa_remove_webauthn", NO_ONE, "passkey"),  # It is somebody else's.
    *pages("home tokens", "", SIGNED_IN),
    *forms("make_token", "", SIGNED_IN),
    *buttons("revoke_token", "token", {"trader"}),
    *pages("inbox", "", SIGNED_IN - AUDITOR),
    *pages("notice", "notice", A),
    *pages("own_firm", "", ALL_FIRMS),
    # The register, people and the logs.
    *pages("members customers deposits people audit_log", "", STAFF),
    *pages(
        "members_download customers_download deposits_download ledger_download audit_log_download",
        "=csv",
        STAFF,
    ),
    *pages("firm", "firm", STAFF),
    *pages("house_resources", "", STAFF),
    *forms("change_house_resources", "=USD", MANAGER),
    *forms("add_member add_customer import_members invite", "", MANAGER),
    *forms("import_people house_settings", "", MANAGER),
    *forms("preview_people", "people's ticket", MANAGER),
    *forms("approve_batch", "batch", MANAGER),
    *buttons("cancel_batch", "batch", MANAGER),
    *forms("preview_members", "ticket", MANAGER),
    *forms("edit_firm mark_left", "firm", MANAGER),
    *forms("mark_returned", "gone", MANAGER),
    *forms("change_role record_lender reset_sign_in remove_person", "person", MANAGER),
    *forms("approve_access", "change", MANAGER),
    *buttons("cancel_access", "change", MANAGER),
    *pages("outbox", "", MANAGER),
    *buttons("retry_all_mail", "", MANAGER),
    *buttons("retry_mail", "mail", MANAGER),
    *buttons("dismiss_all_mail", "", MANAGER),
    *buttons("dismiss_mail", "mail", MANAGER),
    # A default and its positions.
    *pages("defaults", "", HOUSE),
    *forms("declare", "", MANAGER),
    *pages("declaration", "declaration", MANAGER),
    *forms("approve_declaration send_back_declaration record_regulator", "declaration", MANAGER),
    *pages("default", "default", HOUSE),
    *forms("undertaking", "default", COMMITTEE | FIRMS | INVITED),
    *pages("balances_download costs_download positions_download", "default, =csv", STAFF),
    *pages("positions", "default", STAFF),
    *forms("add_cost add_position import_positions", "default", MANAGER),
    *forms("change_resources", "default", MANAGER, ALWAYS - {RELEASED}),
    *forms("conclude approve_conclusion send_back_conclusion", "default", MANAGER, NEVER),
    *pages("closing_statement_pdf", "default", STAFF, exists={"concluded"}),
    *forms("position_import", "default, import", MANAGER),
    *forms("change_position remove_position", "default, position", MANAGER),
    *forms(
        "move_positions split_positions sell_directly remove_positions",
        "default",
        MANAGER,
        query="?where=unassigned&take=all",
    ),
    *buttons("draft_auction", "default", MANAGER),
    *buttons("start_building", "default", MANAGER, status=302),
    # Its accounts, and porting. The scene's lots hold one account each.
    *pages("accounts", "default", STAFF),
    *forms("add_account assign_labels", "default", MANAGER),
    *forms("change_account offer_account", "default, account", MANAGER),
    *forms("remove_account", "default, empty account", MANAGER),
    *forms("confirm_weights", "default, lot", MANAGER, NEVER),
    *forms("withdraw_offer", "default, open offer", MANAGER),
    *pages("porting_file", "default, accepted offer, =csv", STAFF),
    *pages("porting_offer", "A's offer", A),
    *pages("porting_offer_download", "A's offer, =csv", A),
    *forms("accept_offer refuse_offer", "A's offer", A_TRADERS),
    # An auction and its lots.
    *pages("auction status", "auction", ADMITTED | INVITED),
    *pages("await_close lots", "auction", ADMITTED),
    *pages("task", "auction, task", ADMITTED),
    *pages("lot", "auction, lot", ADMITTED),
    *pages("lot_download", "auction, lot, =csv", ADMITTED),
    *pages("specification specifications_pdf", "auction, version", ADMITTED),
    *pages("attachment", "auction, attachment", ADMITTED),
    *pages("circular_pdf", "auction", ADMITTED, exists=PUBLISHED),
    *pages("notice_pdf", "auction, notice", STAFF | A),
    *pages("lot_builder", "auction", MANAGER),
    *pages("monitor", "auction", MANAGER, exists=PUBLISHED),
    *forms("add_lot announce value_lots", "auction", MANAGER, {DRAFT}),
    *forms("propose_lots", "auction", MANAGER, {DRAFT}, query="?by=group"),
    *forms("excused_lot", "auction", MANAGER, {DRAFT}, query="?where=unassigned&take=all"),
    *forms("slice_lot review_lookalikes", "auction, lot", MANAGER, {DRAFT}),
    *buttons("remove_lot", "auction, lot", MANAGER, {DRAFT}),
    *forms("times", "auction", MANAGER, BEFORE_OPENING),
    *forms("choose_options", "auction", MANAGER, BEFORE_OPENING),
    *forms("change_lot", "auction, lot", MANAGER, BEFORE_OPENING),
    *forms("attach_file", "auction, lot", MANAGER, BEFORE_OPENING),
    *forms("remove_attachment", "auction, attachment", MANAGER, BEFORE_OPENING),
    *forms("add_contracts", "auction, lot", MANAGER, {ANNOUNCED}, query="?take=all"),
    *forms("withdraw_contracts", "auction, lot", MANAGER, {ANNOUNCED, OPEN}, query="?take=all"),
    *forms("withdraw_lot", "auction, lot", MANAGER, RUNNING),
    *forms("delay_trade_date", "auction, lot", MANAGER, RUNNING - {ANNOUNCED}),
    *forms("postpone", "auction", MANAGER, {ANNOUNCED, OPEN}),
    *pages("close", "auction", MANAGER),
    *forms("reopen go_ahead answer_hold", "auction", MANAGER, NEVER),
    *forms("abandon ask_committee", "auction", MANAGER, ALWAYS - ENDED),
    *buttons("close_early", "auction", NO_ONE),  # Only the demo has it.
    *pages("committee", "auction", HOUSE),
    *forms("advise", "auction, question", COMMITTEE, ALWAYS - ENDED),
    *pages("sent_notices", "auction", STAFF),
    *pages("sent_notices_download requirements_download", "auction, =csv", STAFF),
    *forms("remind", "auction", MANAGER, {OPEN}),
    *forms("send_message", "auction", MANAGER, RUNNING | {RELEASED}),
    # The clearing house's dealings with one firm. The scene's rulebook has no deposits, and invalidates no bid unseen.
    *pages("parties", "auction", STAFF),
    *pages("party", "auction, A", STAFF),
    *pages("requirement", "auction, A, lot", STAFF),
    *forms("set_terms", "auction, A, lot", MANAGER, BEFORE_CLOSE),
    *forms("invite_customer", "auction", MANAGER, BEFORE_CLOSE),
    *forms("record_deposit", "auction, Y", MANAGER, NEVER),
    *forms("invalidate_unseen", "auction, A", MANAGER, NEVER),
    *forms("call_margin", "auction, A", MANAGER, {ANNOUNCED, OPEN}),
    *forms("lift_margin_call", "auction, D", MANAGER, RUNNING),
    *forms("find_breach", "auction, A", MANAGER, RUNNING),
    *forms("answer_excusal", "auction, excusal", MANAGER, BEFORE_CLOSE),
    *forms("answer_mistake", "auction, mistake", MANAGER, {CLOSED}),
    *forms("enter_for_firm upload_for_firm", "auction, A", MANAGER, RUNNING - {ANNOUNCED}),
    *forms("manual_entry", "auction, entry", MANAGER, {OPEN, CLOSED}),
    # A firm's own pages.
    *pages("submissions own_requests insiders excel_form requirement_pdf own_result", "auction", FIRMS),
    *pages("bids_file insiders_download", "auction, =csv", FIRMS),
    *pages("own_requirement own_curve", "auction, lot", FIRMS),
    *pages("receipt receipt_file", "auction, A's submission", A),
    *pages("receipt receipt_file", "auction, X's submission", X),
    *forms("bid_form upload_bids", "auction", TRADERS, {OPEN}),
    *pages("withdraw_bids confirm_bids", "auction", TRADERS),
    *forms("accept_agreement", "auction", INVITED, BEFORE_CLOSE, unavailable_to=TRADERS),
    *forms("ask_excusal", "auction", TRADERS - X, {ANNOUNCED}, unavailable_to=X),
    *forms("offer_transfer", "auction", A_TRADERS, {ANNOUNCED}, unavailable_to=TRADERS - A),
    *forms("answer_transfer", "auction, transfer", A_TRADERS, {ANNOUNCED}),
    *forms("confirm_clearing", "auction, Y", A_TRADERS, BEFORE_CLOSE),
    *forms("report_mistake", "auction", TRADERS, {CLOSED}),
    # From the close to the release.
    *pages("desk", "auction", MANAGER | COMMITTEE),
    *pages("scenarios", "auction", MANAGER),
    *forms("save_scenario", "auction", MANAGER, DECIDING),
    *forms("propose", "auction", MANAGER, DECIDING, waits_in=CLOSED),
    *forms("adopt_choices", "auction", MANAGER, NEVER),  # The address has no what-if to adopt.
    *buttons("remove_scenario", "auction, scenario", MANAGER, DECIDING),
    *forms("undo_decision", "auction, decision", MANAGER, DECIDING),
    *pages("charts", "auction, =desk, =lot", HOUSE, exists=DECIDING, otherwise=409),
    *pages("explain", "auction, =desk", STAFF, query="?party=A", exists=DECIDING, otherwise=409),
    *pages("proposal", "auction", HOUSE),
    *pages("one_proposal", "auction, proposal", HOUSE, exists={PROPOSED, RELEASED}),
    *forms("release send_back", "auction, proposal", MANAGER, {PROPOSED}, exists={PROPOSED, RELEASED}),
    # The result. Some of the default is unsold, so the committee gets nothing that names a bidder.
    *pages("result", "auction", HOUSE),
    *forms("restate", "auction", MANAGER, {RELEASED}),
    *buttons("second_auction", "auction", MANAGER, {RELEASED}),
    *pages("charts", "auction, =statement-1, =waterfall", HOUSE, exists={RELEASED}),
    *pages("explain", "auction, =statement-1", STAFF | A, query="?party=A", exists={RELEASED}),
    *pages("explain", "auction, =statement-1", STAFF | X, query="?bid=X-1", exists={RELEASED}),
    *pages("explain", "auction, =statement-1", HOUSE, query="?party=house", exists={RELEASED}),
    *pages("award", "auction, A's award", STAFF | A),
    *pages("award", "auction, X's award", STAFF | A | X),  # A clears it.
    *pages("inclusion_proof", "auction", FIRMS, exists={RELEASED}),
    *pages("report_download committee_report_download", "auction, statement, =xlsx", HOUSE),
    *pages("report_download", "auction, statement, =pdf", HOUSE),
    *pages("case_download result_json_download", "auction, statement", STAFF),
    *pages(
        "charges_file_download released_book_download released_allocations_download released_steps_download",
        "auction, statement, =csv",
        STAFF,
    ),
    *pages("trades_download", "auction, statement, =csv", STAFF | FIRMS),
    *pages("statement_pdf confirmation_pdf", "auction, statement", FIRMS),
    *pages("party_statement_pdf party_confirmation_pdf", "auction, statement, A", STAFF),
    # The ledger. The scene's statement charges every member, and has been released.
    *pages("whole_ledger replenishment", "", STAFF),
    *pages("whole_ledger_download", "=USD", STAFF),
    *pages("default_ledger_download", "default", STAFF),
    *pages("evidence", "default", STAFF),
    *buttons("make_default_report", "default", STAFF),
    *buttons("make_pack", "default", STAFF, {RELEASED}),
    *pages("default_report_download", "default, =pdf", STAFF, exists={"made"}),
    *pages("pack_download", "default", STAFF, exists={"made"}),
    *forms("propose_statement", "default", MANAGER),
    *buttons("record_returned_fund", "default", MANAGER, NEVER),
    *pages("statement", "default, ledger statement", HOUSE),
    *forms("release_statement send_back_statement", "default, ledger statement", MANAGER, NEVER),
    *pages("ledger_statement_pdf", "default, ledger statement", STAFF),
    *pages("firm_ledger_statement_pdf", "default, ledger statement", STAFF, query="?payer=A"),
    *pages("statement_charges_download", "default, ledger statement, =csv", STAFF),
    *pages("own_statement own_ledger_statement_pdf", "ledger statement", A | {"rival"}),
    *pages("replenishment_download", "=csv", STAFF),
    *forms("call_for_payment record_payment", "=USD", MANAGER, {RELEASED}),
    *pages("firm_account", "firm", STAFF),
    *pages("own_account", "", ALL_FIRMS),
    # Drills.
    *pages("drills", "", MANAGER),
    *forms("drill_from_register drill_from_case", "", MANAGER),
    *forms("drill_from_past", "", MANAGER, {RELEASED}),
    *pages("drill_report", "auction", STAFF, drill=True),
    *pages("drill_report_file", "auction, =all, =xlsx", STAFF, drill=True, exists=DECIDING | {RELEASED}),
    # The API.
    *api("api:openapi-json", "", ANYONE),
    *api("api:api-root", "", ANYONE, status=404),
    *api("api_no_such_route", "", ANYONE, status=404, path="/api/v2/auctions"),
    *api("api:auctions", "", SIGNED_IN),
    *api("api:auction", "auction", ADMITTED | INVITED),
    *api("api:attachment", "auction, attachment", ADMITTED),
    *api("api:submission", "auction", FIRMS | INVITED, offered={OPEN}, unavailable_to={"viewer"} | INVITED),
    *api("api:result", "auction", STAFF | FIRMS, exists={RELEASED}, otherwise=409),
    *api("api:trades", "auction", STAFF | FIRMS, exists={RELEASED}, otherwise=409),
    *api("api:charges", "auction", STAFF, exists={RELEASED}, otherwise=409),
    *api("api:notices", "", SIGNED_IN),
    *api("api:account", "", ALL_FIRMS),
    *api("api:defaults api:ledger", "", STAFF),
    *api("api:default api:default_charges", "default", STAFF),
    *api("api:members", "", MANAGER, method="PUT", status=422),
    *api("api:positions", "default", MANAGER, method="PUT", status=422),
    *api("api:costs", "default", MANAGER, method="POST", status=422),
    *api("api:pack", "default", STAFF, exists={RELEASED}, otherwise=409, status=202),
    *api("api:case", "auction", STAFF, exists={RELEASED}, otherwise=409),
]
