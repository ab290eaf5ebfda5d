import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import ippann.web.fields


class Migration(migrations.Migration):
    dependencies = [
        ("projects", "0003_teams"),
        ("review", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="PairTotals",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "checksum",
                    models.BigIntegerField(help_text="Of the ids of the pairings that are summed."),
                ),
                ("totals", ippann.web.fields.ExactJSON()),
            ],
        ),
        migrations.AddField(
            model_name="pairing",
            name="confusions",
            field=ippann.web.fields.ExactJSON(
                default=list, help_text="A layer and two labels, for each."
            ),
        ),
        migrations.AddField(
            model_name="pairing",
            name="decoration",
            field=ippann.web.fields.ExactJSON(
                default=dict, help_text="The same, for each layer of decoration."
            ),
        ),
        migrations.AddIndex(
            model_name="pairing",
            index=models.Index(
                fields=["project", "first", "second", "sentence"],
                name="review_pair_project_0bfda5_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="pairing",
            index=models.Index(
                fields=["project", "-unshared", "-differences"],
                name="review_pair_project_efaff7_idx",
            ),
        ),
        migrations.AddIndex(
            model_name="pairing",
            index=models.Index(
                fields=["project", "-differences", "-unshared"],
                name="review_pair_project_c37fe6_idx",
            ),
        ),
        migrations.AddField(
            model_name="pairtotals",
            name="first",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="pairtotals",
            name="project",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="pair_totals",
                to="projects.project",
            ),
        ),
        migrations.AddField(
            model_name="pairtotals",
            name="second",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="pairtotals",
            constraint=models.UniqueConstraint(
                fields=("project", "first", "second"), name="one_total_a_pair"
            ),
        ),
    ]
