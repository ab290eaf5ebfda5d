"""Four people do at random all that can change a tree, from pages that they seldom reload.

Every edit brings in a label that has never been used, so a tree is summed up by its set of labels,
and a change is a label coming or going. The invariant is that a confirmed change is reversed only
by someone who was shown it, and who then chose to reverse it.
"""

import random
import re
from collections import Counter, defaultdict
from itertools import count, product

import pytest

from ippann.annotation.working_copy import WorkingCopy
from ippann.projects.models import Sentence
from ippann.revisions.models import Revision
from parser_core.formats import Entry, one_line
from tests.ippann.annotation.test_stale_copies import revise, run_revisions

STEPS = 150
WEIGHTS = {
    "look": 6,
    "relabel": 12,
    "insert": 3,
    "delete": 3,
    "brackets": 2,
    "undo": 4,
    "redo": 1,
    "skip": 1,
    "confirm": 14,
    "split": 3,
    "merge": 3,
    "undo_cut": 3,
    "settle_conflicts": 8,
    "restore": 3,
    "send_back": 2,
    "adjudicate": 3,
    "revise": 2,
    "undo_revision": 1,
}


def labels(*trees):
    """They are counted, because a phrase across a split is in both halves."""
    return Counter(re.findall(r"\((L\d+) ", " ".join(trees)))


def changes(before, after):
    return {("-", label) for label in before - after} | {("+", label) for label in after - before}


class Team:
    def __init__(self, manager, seed):
        self.random, self.fresh = random.Random(seed), (f"L{n}" for n in count())
        self.reviewers = [manager, manager.hire("di", "reviewer")]
        self.people = [*self.reviewers, *(manager.hire(n, "annotator") for n in ("bo", "cy"))]
        shape = "(? (? (? a) (? b)) (? (? c) (? (? d) (? e))))\n"
        for text in (shape * 2, shape):
            manager.upload(re.sub(r"\?", lambda _: next(self.fresh), text), "draft")
        Sentence.objects.filter(pk=Sentence.objects.last().pk).update(double=True)
        self.pages = {}  # by person, sentence and route: the answer that is on their screen
        self.chosen = defaultdict(set)  # by person: changes that they made on purpose
        self.written = defaultdict(set)  # by person: their new labels, until they are confirmed
        self.published, self.confirmed, self.outcomes = set(self.read_treebank()), set(), Counter()

    def read_treebank(self, **only):
        rows = Sentence.objects.filter(**only).values_list("confirmed", "source")
        return labels(*(one_line(Entry.from_json(tree or draft).root) for tree, draft in rows))

    def step(self):
        (move,) = self.random.choices([*WEIGHTS], [*WEIGHTS.values()])
        is_review = move in ("send_back", "adjudicate", "revise", "undo_revision")
        who = self.random.choice(self.reviewers if is_review else self.people)
        sentences = Sentence.objects.all()
        sentence = sentences.last() if move == "adjudicate" else self.random.choice(sentences)
        if move in ("split", "merge") and self.random.random() < 0.8:
            self.finish_work(sentence.document, but=who)
        elif move == "adjudicate" and sentence.status in ("new", "in_progress", "half_done"):
            for annotator, step in product(self.people[2:], ("look", "relabel", "confirm")):
                self.do(annotator, sentence, step)
        elif move == "undo_cut" and (latest := sentences.order_by("pk").last()).cut_from:
            sentence = latest
        self.do(who, sentence, move)

    def finish_work(self, document, but):
        """Nobody may cut a sentence on which someone else has unconfirmed edits."""
        for who in (one for one in self.people if one != but):
            edited = {"annotations__user": who.user, "annotations__edited": True}
            for move in ("confirm", "settle_conflicts", "confirm"):
                for sentence in document.sentences.filter(**edited):
                    self.do(who, sentence, move)

    def do(self, who, sentence, move):
        self.who, self.sentence = who, sentence
        getattr(self, move, lambda: self.act(move))()
        now = set(self.read_treebank())
        for sign, label in changes(self.published, now):
            if ("+" if sign == "-" else "-", label) in self.confirmed:
                assert (sign, label) in self.chosen[self.who], f"{move} reversed a change unseen"
            self.confirmed.add((sign, label))
            self.chosen[self.who].discard((sign, label))
            for own in self.written.values():
                own.discard(label)
        self.published = now

    def page(self, route, reload=False):
        key = self.who, self.sentence.pk, route
        if reload or not self.pages.get(key):
            response = self.who.get(f"sentences/{self.sentence.pk}/{route}/")
            self.pages[key] = response.json() if response.status_code == 200 else None
            if route == "history":
                self.pages[key]["labels"] = self.read_treebank(pk=self.sentence.pk)
        return self.pages[key]

    def send(self, page, route, **body):
        """Return the new annotation, or None after a refusal, which reloads the page."""
        response = self.who.post(f"sentences/{self.sentence.pk}/{route}/", **body)
        assert response.status_code in (200, 400, 409), response.content
        self.outcomes[route.removeprefix("annotation/"), response.status_code] += 1
        if response.status_code != 200:
            self.page(page, reload=True)
            return None
        answer = response.json()
        self.outcomes["joined"] += bool(answer["joined"])
        self.pages[self.who, answer["sentence"], "annotation"] = answer
        return answer

    def act(self, action, **body):
        shown = self.page("annotation")
        answer = self.send("annotation", f"annotation/{action}", version=shown["version"], **body)
        if not answer:
            return
        if answer["sentence"] != shown["sentence"]:
            self.outcomes[f"cut by {action}"] += 1
            return
        before, after = labels(shown["tree"]), labels(answer["tree"])
        if action == "confirm":
            assert set(before) & self.written[self.who] <= set(after), "confirming lost an edit"
        else:
            self.chosen[self.who] |= changes(before, after)

    def new_label(self):
        label = next(self.fresh)
        if not self.sentence.is_blind:
            self.written[self.who].add(label)
        return label

    def some_node(self):
        return self.random.choice([*enumerate(self.page("annotation")["constituents"])])

    def look(self):
        self.page(self.random.choice(["annotation", "history"]), reload=True)

    def relabel(self):
        position, node = self.some_node()
        self.act("corrections", position=position, **node | {"label": self.new_label()})

    def insert(self):
        self.act("insert", position=self.some_node()[0], label=self.new_label())

    def delete(self):
        self.act("delete", position=self.some_node()[0])

    def brackets(self):
        text, old = self.page("annotation")["decorated"], self.some_node()[1]["label"]
        self.act("brackets", text=text.replace(f"({old} ", f"({self.new_label()} "))

    def split(self):
        self.act("split", token=self.random.randint(1, 3))

    def undo_cut(self):
        self.act("undo")

    def choose_sides(self, route):
        if not (case := self.page(route)) or self.random.random() < 0.2:
            return  # the page stays open, and may go stale
        choices = [self.random.randrange(2) for _ in case["differences"]]
        body = {"stamp": case["stamp"], "choices": choices, "confirm": self.random.random() < 0.6}
        if self.send(route, route, **body):
            for one, side in zip(case["differences"], choices, strict=True):
                taken, left = (labels(one["sides"][at]) for at in (side, 1 - side))
                self.chosen[self.who] |= changes(left, taken)
            self.pages[self.who, self.sentence.pk, route] = None

    def settle_conflicts(self):
        self.choose_sides("conflicts")

    def adjudicate(self):
        self.choose_sides("review")

    def restore(self):
        shown = self.page("history")
        if events := [event for event in shown["results"] if event["id"] > 0]:
            event = self.random.choice(events)
            if self.send("history", "history", id=event["id"], stamp=shown["stamp"]):
                self.chosen[self.who] |= changes(shown["labels"], labels(event["tree"]))

    def send_back(self):
        self.who.post(f"sentences/{self.sentence.pk}/send-back/", comment="Look again")

    def revise(self):
        old = self.random.choice(sorted(self.published))
        self.chosen[self.who].add(("-", old))
        revise(self.who, old, next(self.fresh))

    def undo_revision(self):
        if revision := Revision.objects.filter(undoes=None).first():
            old, new = re.findall(r"L\d+", str(revision))
            self.chosen[self.who] |= {("-", new), ("+", old)}
            self.who.post(f"projects/p/revisions/{revision.pk}/undo/")
            run_revisions()


def work_at_random(manager, seed):
    team = Team(manager, seed)
    for _ in range(STEPS):
        team.step()
    return team.outcomes


@pytest.mark.parametrize("seed", [4, 12])
def test_a_confirmed_change_is_reversed_only_by_someone_who_was_shown_it(blank, seed):
    outcomes = work_at_random(blank, seed)
    reached = "joined", ("confirm", 409), ("conflicts", 200), ("review", 200), "cut by split"
    assert not [outcome for outcome in reached if not outcomes[outcome]]


def test_the_invariant_fails_if_copies_do_not_notice_that_they_are_behind(blank, monkeypatch):
    monkeypatch.setattr(WorkingCopy, "is_behind", False)
    with pytest.raises(AssertionError, match="reversed a change unseen"):
        work_at_random(blank, 0)
