from django.db import migrations

from dmsite.db.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("waterfall", "0004_ledger")]
    operations = [append_only("waterfall_call", "waterfall_payment")]
