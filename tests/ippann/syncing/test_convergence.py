"""Random edits in a project and in two clones of its folder, with syncs between them.

Every word, tag and phrase that an edit makes has a name of its own. So a treebank can be summed up
as a set of marks, and each edit as the marks that it adds and takes away. In the end all three
copies must have just the marks that someone added and nobody took away, apart from those between
which a person chose. `IPPANN_TEST_SEEDS` asks for more runs.
"""

import os
import random
import re
from itertools import count
from operator import attrgetter

import pytest
from nltk import Tree

from ippann.projects.models import Document, Sentence
from ippann.updates import conflicts
from ippann.updates.selectors import open_conflicts
from parser_core.formats import Entry, one_line
from tests.ippann.conftest import Annotator
from tests.ippann.syncing.conftest import Clone

NAME = "text.psd"
IN_A_TREE = ("relabel", "relabel", "group", "ungroup", "regroup")
IN_A_FILE = (*IN_A_TREE, "insert", "delete", "split", "renumber")


def words_of(tree):
    return [word for word, tag in tree.pos() if tag != "ID"]


def marks(trees):
    """List the words, each label with each word under it, and the words that begin sentences."""
    found = set()
    for tree in trees:
        found |= {("begins", words_of(tree)[0]), *(("word", word) for word in words_of(tree))}
        for node in tree.subtrees(lambda node: node.label() not in ("", "IP", "ID")):
            found |= {(node.label(), word) for word in node.leaves()}
    return found


def trees_in(text):
    return list(Tree.fromstring(f"(FILE {text})"))


def trees_of(entries):
    return trees_in(" ".join(one_line(Entry.from_json(one).root) for one in entries))


class Team:
    def __init__(self, api, tmp_path, seed):
        self.api, self.random, self.numbers = api, random.Random(seed), count(1)
        self.margin = 70 if seed % 2 else 1000
        trees = [self.sentence() for _ in range(8)]
        self.renumber(trees)
        self.clones = [Clone(tmp_path / name) for name in ("first", "second")]
        self.save(self.clones[0], trees)
        self.made, self.taken, self.chosen, self.log = marks(trees), set(), set(), []
        self.synced = {}
        for clone in self.clones:
            self.sync(clone)

    def name(self, start):
        return start + "".join("ABCDEFGHIJ"[int(digit)] for digit in str(next(self.numbers)))

    def sentence(self):
        words = [Tree(self.name("T"), [self.name("w").lower()]) for _ in range(6)]
        phrases = Tree(self.name("X"), words[:2]), *words[2:4], Tree(self.name("X"), words[4:])
        return Tree("", [Tree("IP", phrases), Tree("ID", [self.name("NEW")])])

    def save(self, clone, trees):
        clone.write(NAME, "\n\n".join(tree.pformat(self.margin) for tree in trees) + "\n")

    def note(self, what, before, after):
        self.made |= after - before
        self.taken |= before - after
        self.log.append(f"{what}: +{sorted(after - before)} -{sorted(before - after)}")

    def renumber(self, trees):
        for number, tree in enumerate(trees, 1):
            tree[1:] = [Tree("ID", [f"TEXT,.{number}"])]

    def change(self, tree, how):
        top = tree[0]
        at = self.random.randrange(len(top))
        if how == "relabel":
            node = self.random.choice([one for one in top.subtrees() if one is not top])
            node.set_label(self.name(node.label()[0]))
        elif how == "group":
            top[at : at + 2] = [Tree(self.name("X"), top[at : at + 2])]
        elif how == "ungroup" and top[at].height() > 2:
            top[at : at + 1] = list(top[at])
        elif how == "regroup" and top[at].height() > 2 and at + 1 < len(top):
            moved = top[at + 1]
            if not marks([Tree("", [Tree(top[at].label(), [moved])])]) & self.taken:
                top[at].append(top.pop(at + 1))

    def edit_file(self, clone, how):
        trees = trees_in(clone.read(NAME))
        before, at = marks(trees), self.random.randrange(len(trees))
        if how == "insert":
            trees.insert(at, self.sentence())
        elif how == "delete" and len(trees) > 5:
            del trees[at]
        elif how == "split" and len(top := trees[at][0]) > 1:
            cut = self.random.randrange(1, len(top))
            trees.insert(at + 1, Tree("", [Tree("IP", top[cut:]), Tree("ID", [self.name("NEW")])]))
            del top[cut:]
        else:
            self.change(trees[at], how)
        if how == "renumber" or (how not in IN_A_TREE and self.random.random() < 0.5):
            self.renumber(trees)
        self.save(clone, trees)
        self.note(f"{how} in {clone.root.name}", before, marks(trees))

    def in_project(self):
        return marks(trees_of(one.tree for one in Sentence.objects.all()))

    def edit_project(self, how):
        before, sentence = self.in_project(), self.random.choice(Sentence.objects.all())
        annotator, (tree,) = Annotator(self.api, sentence.pk), trees_of([sentence.tree])
        if how != "split":
            self.change(tree, how)
            annotator.do("brackets", text=tree.pformat(1000))
            annotator.do("confirm")
        elif len(tree[0]) > 1:
            annotator.do("split", token=len(tree[0][0].leaves()))
            for part in Sentence.objects.filter(cut_from=[sentence.pk]):
                Annotator(self.api, part.pk).do("confirm")
        self.note(f"{how} in the project", before, self.in_project())

    def sync(self, clone, is_older=False):
        text = clone.files().get(NAME)
        summary = clone.sync()
        self.log.append(f"sync {clone.root.name}: {clone.said}")
        if "--revert" in clone.said and not is_older:  # an edit happened to undo the project's
            if summary.left:
                self.settle()
            text, summary = clone.files()[NAME], clone.sync(revert=True)
            self.log.append(f"revert in {clone.root.name}: {clone.said}")
        if summary.left:
            assert re.search("conflicts? (is|are) open", clone.said), clone.said
            assert clone.files()[NAME] == text
        else:
            self.synced[clone] = len(self.log), clone.read(NAME)
        return not summary.left

    def stash(self, clone):
        """Sync, put back the file that this overwrote, and sync again."""
        older = clone.read(NAME)
        if self.sync(clone):
            self.log.append(f"stash in {clone.root.name}")
            clone.write(NAME, older)
            self.sync(clone, is_older=True)

    def pull(self, clone):
        """Take what the other clone has synced later, if this one has no edits, and sync."""
        (other,) = {*self.clones} - {clone}
        if self.synced[clone][1] == clone.read(NAME) and self.synced[other] > self.synced[clone]:
            self.log.append(f"pull in {clone.root.name}")
            clone.write(NAME, self.synced[other][1])
            self.sync(clone)

    def settle(self):
        for conflict in open_conflicts(Document.objects.get()):
            side = self.random.choice(("ours", "theirs"))
            ours = [one.tree for one in Sentence.objects.filter(pk__in=conflict.sentences)]
            sides = [marks(trees_of(way)) for way in (ours, conflict.their_way, conflict.our_way)]
            self.chosen |= set.union(*sides) - set.intersection(*sides)
            self.log.append(f"settle {conflict.kind} at {conflict.words} for {side}")
            stamp = conflicts.sides_of(conflict).stamp
            conflicts.settle(conflict, self.api.user, stamp, attrgetter(side))

    def step(self):
        clone, choice = self.random.choice(self.clones), self.random.choice
        self.random.choices(
            [
                lambda: self.edit_file(clone, choice(IN_A_FILE)),
                lambda: self.edit_project(choice((*IN_A_TREE, "split"))),
                lambda: self.sync(clone),
                lambda: self.stash(clone),
                lambda: self.pull(clone),
                self.settle,
            ],
            [8, 4, 3, 1, 1, 2],
        )[0]()


@pytest.mark.parametrize("seed", range(int(os.environ.get("IPPANN_TEST_SEEDS", 3))))
def test_edits_on_all_sides_converge_and_none_is_lost(blank, tmp_path, seed):
    team = Team(blank, tmp_path, seed)
    try:
        for _ in range(30):
            team.step()
        for clone in team.clones * 3:
            team.settle()
            team.sync(clone)
    finally:
        print(*team.log, sep="\n")
    first, second = team.clones
    assert first.sync().in_step == second.sync().in_step == [NAME]
    assert first.read(NAME) == second.read(NAME)
    trees = trees_in(first.read(NAME))
    words = [word for tree in trees for word in words_of(tree)]
    assert len(words) == len({*words})
    assert marks(trees) == team.in_project()
    assert marks(trees) - team.chosen == team.made - team.taken - team.chosen
