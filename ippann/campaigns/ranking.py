"""Ranking a campaign's pool, a chunk at a time, in parts that several workers can share.

The first ranking covers the whole pool. Each later one covers the top, from which the next batches
will come, and then the sentences whose scores are oldest.
"""

from __future__ import annotations

import time
from functools import lru_cache

from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Mod
from django.utils import timezone

from ippann.campaigns.models import UNRANKED, Campaign, Candidate
from ippann.campaigns.services import running
from ippann.jobs.queue import enqueue
from ippann.jobs.running import Run
from ippann.learning import treebank
from ippann.parsers.model_cache import is_stored, model_named
from ippann.projects.models import Origin, Sentence, Status
from parser_core import InputError
from parser_core.selection import DEFAULT, STALEST, TOP, Item, Pool, Ranked, Ranker, strategy_named
from parser_core.training import is_reserved

PARTS = 4
"""This many workers can rank one pool at once."""
LONGEST_MEASURED = 150
SAMPLE = 20_000
"""A large pool's statistics come from a sample of about this many sentences."""
_CHUNK, _CHUNK_SECONDS = 1000, 2
_IDS_AT_ONCE = 5000
_BELOW_MEASURED = 1000
"""Until there is a parser, words alone rank the pool. Their scores are lowered by this, so that
a sentence which has been measured since comes first."""

Place, Due = Candidate.Place, Candidate.Due


def pool_of(campaign: Campaign) -> QuerySet[Sentence]:
    sentences = campaign.project.sentences.filter(status=Status.NEW)
    if documents := list(campaign.documents.values_list("pk", flat=True)):
        return sentences.filter(document__in=documents)
    return sentences


def plan(run: Run) -> None:
    """Bring the running campaign's candidates up to date, and queue the jobs that rank them."""
    project = run.job.project
    _remove(Candidate.objects.filter(campaign__project=project, campaign__ended_at__isnull=False))
    if not (campaign := running(project)):
        return
    _match_pool(run, campaign)
    if _model_has_changed(campaign):
        waiting = campaign.candidates.filter(place=Place.WAITING, due__lte=Due.STALE)
        top = list(waiting.values_list("pk", flat=True)[:TOP])
        stalest = list(waiting.order_by("round").values_list("pk", flat=True)[:STALEST])
        with run.committing():
            Candidate.objects.filter(pk__in=stalest).update(due=Due.STALE)
            Candidate.objects.filter(pk__in=top).update(due=Due.NEAR_THE_TOP)
            Campaign.objects.filter(pk=campaign.pk).update(
                model=project.model, round=F("round") + 1, ranked_at=timezone.now()
            )
    if due := campaign.candidates.filter(due__gt=Due.NO).count():
        Campaign.objects.filter(pk=campaign.pk).update(to_rank=due, due=due)
        for part in range(PARTS):
            enqueue(project.pk, "rank", part)
    run.tell("")


def rank(run: Run) -> bool:
    """Rank one chunk of this job's part of the pool, and return whether there may be more."""
    if not (campaign := running(run.job.project)):
        return False
    own = campaign.candidates.alias(part=Mod("sentence", PARTS))
    own = own.filter(due__gt=Due.NO, part=run.job.part)
    rows = own.order_by("-due", "sentence_id").values_list("pk", "sentence", "sentence__tokens")
    if not (chunk := list(rows[:_CHUNK])):
        run.tell("")
        return False
    model = campaign.model if is_stored(campaign.model) else campaign.project.model
    ranker, ranked = _ranker(campaign, model), []
    deadline = time.monotonic() + _CHUNK_SECONDS
    for pk, sentence, tokens in chunk:
        found = _ranked(campaign, ranker, Item(sentence, tokens))
        row = Candidate(pk, campaign=campaign, sentence_id=sentence, **found._asdict())
        # Rounded, the terms take a third less room.
        row.terms = [(text, round(worth, 5), round(seen, 1)) for text, worth, seen in found.terms]
        row.round, row.due = campaign.round, Due.NO
        ranked.append(row)
        if time.monotonic() > deadline:
            break
    with run.committing():
        Candidate.objects.bulk_create(
            ranked,
            update_conflicts=True,
            unique_fields=["pk"],
            update_fields=[*Ranked._fields, "round", "due"],
        )
        Campaign.objects.filter(pk=campaign.pk).update(to_rank=F("to_rank") - len(ranked))
    left = max(campaign.to_rank - len(ranked), 0)
    run.tell(f"{left:,} sentences to go", 1 - left / max(campaign.due, 1))
    return True


def _ranked(campaign: Campaign, ranker: Ranker, item: Item) -> Ranked:
    strategy = strategy_named(campaign.strategy)
    if strategy.measure and not ranker.has_parser:
        by_words = strategy_named(DEFAULT).rank(ranker, item)
        return by_words._replace(score=by_words.score - _BELOW_MEASURED)
    if strategy.measure:
        if len(item.tokens) > LONGEST_MEASURED:
            return Ranked(UNRANKED, "It is too long to rank, so it was left until last.")
        try:
            item = item._replace(bits=strategy.measure(ranker.uncertainty, item.tokens))
        except InputError:
            return Ranked(-UNRANKED, "The parser has no tree for it.")
    return strategy.rank(ranker, item)


def _match_pool(run: Run, campaign: Campaign) -> None:
    """Add what has been imported, and drop what has been taken up, a range of ids at a time."""
    if not (reserving := treebank.has_room(campaign.project)):
        campaign.candidates.filter(place=Place.RESERVED).update(place=Place.WAITING, due=Due.NEW)
    ids = campaign.project.sentences.order_by("pk").values_list("pk", flat=True)
    pool, total, done, after = pool_of(campaign).order_by(), ids.count(), 0, 0
    while some := list(ids.filter(pk__gt=after)[:_IDS_AT_ONCE]):
        known = campaign.candidates.filter(sentence__gt=after, sentence__lte=some[-1]).order_by()
        have = set(known.values_list("sentence", flat=True))
        wanted = set(pool.filter(pk__gt=after, pk__lte=some[-1]).values_list("pk", flat=True))
        if have - wanted:
            known.filter(sentence__in=have - wanted).delete()
        if wanted - have:
            run.tell(f"{done:,} of {total:,} sentences", done / total)
            _add(campaign, wanted - have, reserving and campaign.strategy != "order")
        done, after = done + len(some), some[-1]
    campaign.candidates.filter(sentence__gt=after).delete()


def _add(campaign: Campaign, sentences: set[int], reserving: bool) -> None:
    rows = []
    for pk, tokens in (
        Sentence.objects.filter(pk__in=sentences).order_by("pk").values_list("pk", "tokens")
    ):
        rows.append(row := Candidate(campaign=campaign, sentence_id=pk))
        if reserving and is_reserved(tokens):
            row.place, row.due, row.score = Place.RESERVED, Due.NO, hash((campaign.pk, pk))
    Candidate.objects.bulk_create(rows, ignore_conflicts=True)


def _model_has_changed(campaign: Campaign) -> bool:
    """Say whether to rank again: the model was replaced, or has learnt half a batch online."""
    project = campaign.project
    if not campaign.ranked_at or campaign.model == project.model:
        return not campaign.ranked_at
    live = project.parsers.filter(key=project.model, origin=Origin.ONLINE).first()
    since = treebank.confirmed(project).filter(confirmed_at__gt=campaign.ranked_at)
    return not live or 2 * since.count() >= campaign.batch_size


def _remove(candidates: QuerySet[Candidate]) -> None:
    while some := list(candidates.order_by().values_list("pk", flat=True)[:_CHUNK]):
        with transaction.atomic():
            Candidate.objects.filter(pk__in=some).delete()


def _ranker(campaign: Campaign, model: str) -> Ranker:
    return _cached_ranker(campaign, campaign.created_at, model, campaign.project.imports.count())


@lru_cache(maxsize=2)
def _cached_ranker(campaign: Campaign, created_at: object, model: str, imports: int) -> Ranker:
    def annotated() -> list[list[str]]:
        return list(treebank.for_training(campaign.project).values_list("tokens", flat=True))

    return Ranker(model_named(model), _pool(campaign, created_at, imports), annotated, campaign.pk)


@lru_cache(maxsize=2)
def _pool(campaign: Campaign, created_at: object, imports: int) -> Pool:
    ranked = campaign.candidates.exclude(place=Place.RESERVED).order_by()
    sample = ranked.alias(rest=Mod("pk", ranked.count() // SAMPLE + 1)).filter(rest=0)
    return Pool(list(sample.values_list("sentence__tokens", flat=True)))
