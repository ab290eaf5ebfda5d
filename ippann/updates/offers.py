"""Offers to update: uploaded files that a project has already, which wait for a decision."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from ippann.accounts.models import User
from ippann.projects.models import Document, Import, Project
from ippann.transfer import importing, versions
from ippann.transfer.importing import Choices, Progress
from ippann.transfer.twins import twins_of
from ippann.updates import services
from ippann.updates.files import Base
from ippann.updates.models import Offer
from ippann.updates.planning import AnotherTextError, Plan
from ippann.updates.services import Outcome
from parser_core import FormatError, InputError
from parser_core.formats import Source

KEPT = timedelta(days=7)


def waiting(project: Project, user: User) -> QuerySet[Offer]:
    own = Offer.objects.filter(document__project=project, document__deleted_at=None, user=user)
    recent = own.filter(created_at__gt=timezone.now() - KEPT)
    return recent.select_related("document__project").defer("content")


def import_or_offer(
    project: Project, user: User, files: Sequence[Source], choices: Choices
) -> Iterator[Progress | Import | str]:
    """Do as `importing.run` does, but make an offer for each file that the project has already.

    If there is any offer, the last step is the address of the page that shows it.
    """
    offers, new, sentences = list[Offer](), list[Source](), 0
    for at, (file, twin) in enumerate(zip(files, twins_of(project, files, choices), strict=True)):
        offer = _previewed(twin, user, file, choices) if twin else None
        if not (twin and offer):
            new.append(file)
            continue
        offers.append(offer)
        sentences += twin.sentences.count()
        yield Progress(sentences, (at + 1) / len(files))
    imported = ""
    for step in importing.run(project, user, new, choices) if new else ():
        if isinstance(step, Import) and offers:
            imported = f"?imported={step.pk}"
        else:
            yield step
    if offers:
        keep(offers)
        is_alone = len(files) == 1
        yield (
            offers[0].get_absolute_url()
            if is_alone
            else reverse("offers", args=[project.slug]) + imported
        )


def made(document: Document, user: User, file: Source, choices: Choices) -> Offer:
    content = versions.Recording.of(file).content()
    return Offer(
        document=document, user=user, name=file.name, choices=asdict(choices), content=content
    )


@transaction.atomic
def keep(offers: Sequence[Offer]) -> None:
    """Save offers, each in the place of any earlier one of the same file."""
    Offer.objects.filter(created_at__lte=timezone.now() - KEPT).only("pk").delete()
    for offer in offers:
        offer.document.offers.filter(user=offer.user, name=offer.name).only("pk").delete()
    for offer in offers:
        offer.save()


def preview(offer: Offer, base: Base = None) -> tuple[Plan | None, Outcome]:
    """Plan the update as things stand, and note on the offer what it would do."""
    plan = services.previewed(offer.document, offer.source(), base, offer.choices["encoding"])
    outcome = services.outcome_of(offer.document, plan)
    if base is None:
        offer.outcome = outcome._asdict() | {"does_something": bool(plan and plan.does_something)}
        offer.refusal = ""
        Offer.objects.filter(pk=offer.pk).update(outcome=offer.outcome, refusal="")
    return plan, outcome


def accept(offer: Offer, stamp: str, base: Base = None) -> Outcome:
    """Update the document as the preview with this stamp showed."""
    file, encoding = offer.source(), offer.choices["encoding"]
    # A preview that found nothing to do has no stamp, and must not pass for any plan at all.
    stamp = stamp or "nothing"
    done = services.update(
        offer.document, offer.user, file, base=base, stamp=stamp, encoding=encoding
    )
    offer.delete()
    return done


def import_apart(offer: Offer) -> Import:
    """Make the file a document of its own."""
    project, choices = offer.document.project, Choices(**offer.choices)
    done = importing.import_all(project, offer.user, [offer.source()], choices)
    offer.delete()
    return done


def _previewed(twin: Document, user: User, file: Source, choices: Choices) -> Offer | None:
    """Make the offer for a file, or None if it is simply another text.

    Unrelated texts often share a name such as `text.txt`. Where trees are involved, the same name
    is more likely a mistake, so the uploader is asked.
    """
    offer = made(twin, user, file, choices)
    try:
        preview(offer)
    except InputError as error:
        if isinstance(error, FormatError) and error.line and not choices.skip_bad:
            raise
        is_suspect = file.name == twin.name and (choices.wants_trees or twin.format)
        if isinstance(error, AnotherTextError) and not is_suspect:
            return None
        offer.refusal = str(error)
    return offer
