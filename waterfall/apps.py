from django.apps import AppConfig
from django.db.models.signals import post_migrate


class WaterfallConfig(AppConfig):
    name = "waterfall"

    def ready(self) -> None:
        from auctions import signals
        from dmsite.conf.startup import database_prepared
        from waterfall.ledger import declarations, deposits, store, upgrade

        signals.default_declaring.connect(declarations.lock_for_declaration)
        signals.replenishment_queried.connect(declarations.fund_to_replenish)
        signals.default_declared.connect(declarations.enter_default)
        store.charges_posted.connect(deposits.move_deposits)
        database_prepared.connect(upgrade.enter_stored_defaults)
        post_migrate.connect(upgrade.enter_after_migrating, sender=self)
