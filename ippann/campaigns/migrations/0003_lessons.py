from django.db import migrations, models

import ippann.campaigns.models
import ippann.web.fields


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0002_teams"),
    ]

    operations = [
        migrations.AddField(
            model_name="campaign",
            name="due",
            field=models.PositiveIntegerField(
                default=0, help_text="Sentences in the latest ranking."
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="to_rank",
            field=models.IntegerField(
                default=0, help_text="Those still to go; counting them is slow."
            ),
        ),
        migrations.AddField(
            model_name="candidate",
            name="lessons",
            field=ippann.web.fields.ExactJSON(
                default=list, help_text="What another pick could take from the score."
            ),
        ),
        migrations.AlterField(
            model_name="campaign",
            name="strategy",
            field=models.CharField(
                choices=ippann.campaigns.models.strategies, default="default", max_length=30
            ),
        ),
    ]
