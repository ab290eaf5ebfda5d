import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import ippann.web.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("projects", "0003_teams"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Revision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "title",
                    models.TextField(
                        blank=True, help_text="Unless its pattern and script say it best."
                    ),
                ),
                ("pattern", models.TextField(blank=True)),
                ("script", models.TextField(blank=True)),
                ("change_words", models.BooleanField(default=False)),
                ("unticked", ippann.web.fields.ExactJSON(default=list)),
                (
                    "renaming",
                    ippann.web.fields.ExactJSON(
                        help_text="What it does to the tag set.", null=True
                    ),
                ),
                (
                    "labels",
                    ippann.web.fields.ExactJSON(
                        default=list, help_text="Those that it brings in, as kinds and names."
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("applied", "Applied"),
                            ("failed", "Not applied"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("detail", models.TextField(blank=True, help_text="Why it was not applied.")),
                (
                    "reached",
                    models.BigIntegerField(
                        help_text="The last sentence that is prepared.", null=True
                    ),
                ),
                (
                    "trees",
                    models.PositiveIntegerField(default=0, help_text="Those that it changed."),
                ),
                ("hits", models.PositiveIntegerField(default=0)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("applied_at", models.DateTimeField(null=True)),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="revisions",
                        to="projects.project",
                    ),
                ),
                (
                    "undoes",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="undoings",
                        to="revisions.revision",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Suggestion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tokens",
                    ippann.web.fields.ExactJSON(
                        help_text="The sentence's, which its node is counted in."
                    ),
                ),
                ("verb", models.CharField(max_length=20)),
                ("node", ippann.web.fields.ExactJSON()),
                ("label", models.CharField(blank=True, max_length=100)),
                (
                    "context",
                    models.TextField(
                        help_text="The part of the tree that it is about, as it stood."
                    ),
                ),
                ("gain", models.FloatField(help_text="In log-probability.")),
                (
                    "usual",
                    ippann.web.fields.ExactJSON(
                        help_text="How the same words are mostly analysed.", null=True
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("fixed", "Fixed"), ("dismissed", "Dismissed")],
                        default="open",
                        max_length=10,
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="suggestions",
                        to="projects.project",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="revisions.revision",
                    ),
                ),
                (
                    "sentence",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="projects.sentence",
                    ),
                ),
            ],
            options={
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stamp", models.PositiveIntegerField()),
                (
                    "is_draft",
                    models.BooleanField(
                        help_text="Whether it is to an imported, unconfirmed tree."
                    ),
                ),
                ("hits", models.PositiveIntegerField(default=0)),
                ("applied", models.BooleanField(default=False)),
                (
                    "remark",
                    models.TextField(
                        blank=True, help_text="What was left alone and why, or any new words."
                    ),
                ),
                ("tokens", ippann.web.fields.ExactJSON(help_text="If they change.", null=True)),
                ("before", ippann.web.fields.ExactJSON(null=True)),
                ("after", ippann.web.fields.ExactJSON(null=True)),
                (
                    "sentence",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="projects.sentence",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="revisions.revision",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("revision", "sentence"), name="change_once")
                ],
            },
        ),
    ]
