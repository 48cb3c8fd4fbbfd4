from django.db import migrations

from dmsite.db.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [("waterfall", "0003_crisis")]
    operations = [append_only("waterfall_ledgerentry")]
