from typing import Any

from django.db import migrations, models

import ippann.campaigns.models
import ippann.web.fields


def rank_novelty_again(apps: Any, schema_editor: Any) -> None:
    """Its scores are on a new scale, so they cannot be compared with the stored ones."""
    candidates = apps.get_model("campaigns", "Candidate").objects
    candidates.filter(campaign__strategy="novelty", place=0).update(due=2)


def name_the_former_default(apps: Any, schema_editor: Any) -> None:
    """The name `default` now means `new-words`, and a stored campaign keeps its own strategy."""
    campaigns = apps.get_model("campaigns", "Campaign").objects
    campaigns.filter(strategy="default").update(strategy="most-to-learn")


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0003_lessons")]

    operations = [
        migrations.AlterField(
            model_name="campaign",
            name="strategy",
            field=models.CharField(
                choices=ippann.campaigns.models.strategies, default="new-words", max_length=30
            ),
        ),
        migrations.RenameField(model_name="candidate", old_name="lessons", new_name="terms"),
        migrations.AlterField(
            model_name="candidate",
            name="terms",
            field=ippann.web.fields.ExactJSON(
                default=list, help_text="The words and bigrams behind the score."
            ),
        ),
        migrations.RunPython(rank_novelty_again, migrations.RunPython.noop),
        migrations.RunPython(name_the_former_default, migrations.RunPython.noop),
    ]
