"""A project's parser: learning, training, and its versions."""

import json
from datetime import timedelta
from random import Random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.jobs.models import Job
from ippann.jobs.running import run_job
from ippann.learning import treebank, updating, versions
from ippann.parsers import looking_ahead, model_cache
from ippann.projects.models import Parser, ParserFile, Project, Sentence
from parser_core import Tree, load_model
from parser_core.model import decorator_of
from parser_core.scorers import Given
from parser_core.training import TrainingExample
from tests.ippann.conftest import drain
from tests.parser_core.samples import attachments

PAGE = "/projects/p/parser/"


def live():
    return model_cache.model_named(Project.objects.get(slug="p").model)


def listed(api):
    return api.get("projects/p/models/").json()["results"]


def test_a_new_label_is_proposed_in_the_next_sentence_but_not_in_an_open_one(api):
    api.upload("The skiff sank .\nThe skiff was lost .\nThe skiff has leaked .")
    first, begun = api.open(0), api.open(1)
    first.relabel(1, "BOAT")
    first.do("confirm")
    drain()
    assert "(BOAT (DT The)" in api.open(2).now["tree"]
    assert api.get(begun.route).json() == begun.now
    assert "BOAT" not in begun.relabel(0, "SINV")["tree"]


def test_a_reopened_tree_counts_once_in_its_latest_form(blank):
    blank.upload("Gulls wait")
    work = blank.open()
    for label in ("ONE", "TWO"):
        work.relabel(0, label)
        work.do("confirm")
        drain()
    assert ("ONE" in live().tags, "TWO" in live().tags) == (False, True)
    assert live()._parts.counts.trees == pytest.approx(1)


def test_a_change_of_decoration_alone_is_learnt(api):
    api.upload("The skiff sank .")
    work = api.open()
    work.do("confirm")
    drain()
    work.do("decoration", position=1, functions=["ODD"])
    work.do("confirm")
    drain()
    assert decorator_of(live()).functions.counts["NP"]["-ODD"] == 1


def test_trees_that_were_learnt_as_skeletons_have_their_decoration_learnt_once(api, monkeypatch):
    def as_before(stamp, tree):
        return TrainingExample(stamp, False, json.dumps([tree.tokens, tree.constituents]))

    api.upload("The skiff sank .\nGulls wait .\nBoats drift .")
    with monkeypatch.context() as patch:
        patch.setattr(TrainingExample, "of", as_before)
        work = api.open(0)
        work.do("decoration", position=1, functions=["ODD"])
        work.do("confirm")
        drain()
    assert "-ODD" not in decorator_of(live()).functions.counts["NP"]
    for index in (1, 2):
        api.open(index).do("confirm")
        drain()
    assert decorator_of(live()).functions.counts["NP"]["-ODD"] == 1


def test_half_finished_work_is_learnt_under_its_constraints(api):
    api.upload("The ferry drifts .")
    work = api.open()
    work.relabel(0, "BOAT")
    work.do("skip")
    drain()
    assert "BOAT" in live().labels
    assert listed(api)[0]["trees"] == 0


@pytest.mark.parametrize("asked", [False, True])
def test_unannotated_sentences_join_in_only_if_the_project_asks(api, asked):
    api.post("projects/p/learning/", unannotated=asked)
    api.upload("Gulls wait .\nA zorblat has sunk .")
    api.open().do("confirm")
    drain()
    assert bool(live()._grammar.lexicon.count("zorblat")) == asked


def test_an_update_waits_for_a_whole_mini_batch(blank):
    assert blank.post("projects/p/learning/", alpha=0.2).status_code == 400
    blank.post("projects/p/learning/", mini_batch=2)
    blank.upload("Gulls wait\nBoats drift")
    for index in (0, 1):
        blank.open(index).do("confirm")
        drain()
        assert [one["trees"] for one in listed(blank)] == [2] * index


def test_training_comes_every_n_trees_and_never_sees_the_held_out_ones(blank):
    blank.upload_gold(attachments(0, 150))
    drain()
    (version,) = listed(blank)
    held = list(treebank.held_out(Project.objects.get()))
    assert (version["origin"], version["live"]) == ("trained", True)
    assert (version["held_out"], version["trees"]) == (len(held), 150 - len(held))
    assert 5 < len(held) < 30
    assert not any(live()._grammar.lexicon.count(one.tokens[-1]) for one in held)


def test_a_trained_scorer_proposes_what_the_grammar_cannot_know(blank):
    *trees, unseen = attachments(0, 221)
    blank.upload_gold(trees)
    assert blank.post("projects/p/train/", scorer="features", start="").status_code == 202
    blank.post("projects/p/learning/", retrain_every=0)
    drain()
    blank.upload_words([unseen])
    assert (listed(blank)[0]["scorer"], blank.open(-1).now["tree"]) == ("features", str(unseen))


def test_a_version_that_is_clearly_worse_does_not_go_live_unless_it_is_chosen(blank, visitor):
    blank.upload_gold(attachments(0, 150))
    drain()
    good = Project.objects.get().model
    spoilt = [
        Tree(tree.tokens, tuple(n._replace(label=f"X{n.label}") for n in tree.constituents))
        for tree in attachments(1, 500)
        if not treebank.is_reserved(tree.tokens)
    ]
    blank.upload_gold(spoilt)
    drain()
    bad = listed(blank)[0]
    assert (bad["state"], Project.objects.get().model) == ("refused", good)
    page = visitor.get(f"{PAGE}compare/", {"first": bad["key"], "second": good})
    assert "The second is clearly better" in page.text
    assert blank.post(f"projects/p/models/{bad['key']}/use/").status_code == 204
    assert "XS" in live().labels


def test_old_versions_are_pruned_but_not_the_one_that_a_tree_is_being_edited_with(blank, tmp_path):
    trees = attachments(0, 12)
    blank.upload_words(trees)
    for index, tree in enumerate(trees[:-1]):
        blank.open(index).build(tree)
        drain()
        if not index:
            blank.open(-1)
    assert [one["number"] for one in listed(blank)] == [11, 10, 9, 8, 7, 1]
    assert ParserFile.objects.count() == versions.KEPT + 1
    download = blank.get(f"projects/p/models/{listed(blank)[0]['key']}/")
    (tmp_path / "m").write_bytes(download.getvalue())
    tokens = trees[-1].tokens
    assert load_model(tmp_path / "m").analyse(tokens).best() == live().analyse(tokens).best()


def test_a_project_can_start_from_another(blank, visitor):
    blank.post("projects/", slug="q", name="Q", model=None)
    blank.upload_gold(attachments(0, 5))
    blank.post("projects/p/train/")
    drain()
    visitor.post("/projects/q/parser/", {"copy": "p"})
    blank.upload("(ISLAND (N Ey))", "gold", slug="q")
    blank.post("projects/q/train/", scorer="none")
    drain()
    assert {"ISLAND", "PP"} <= set(
        model_cache.model_named(Project.objects.get(slug="q").model).labels
    )


def test_a_sentence_that_is_split_leaves_the_model(blank):
    blank.upload("Gulls wait boats drift")
    work = blank.open()
    work.relabel(0, "BOTH")
    work.do("confirm")
    drain()
    work.do("split", token=2)
    drain()
    assert "BOTH" not in live().labels


def test_a_tree_with_a_new_label_is_not_held_out(blank):
    blank.upload_gold(attachments(0, 30))
    drain()
    plain, new, *_ = (tree for tree in attachments(1, 99) if treebank.is_reserved(tree.tokens))
    blank.upload_gold([plain, str(new).replace("(S ", "(NEW ")])
    drain()
    assert list(Sentence.objects.values_list("held_out", flat=True))[-2:] == [True, False]


def test_the_same_words_fall_on_the_same_side(blank):
    trees = attachments(0, 100) * 2
    Random(0).shuffle(tail := trees[100:])
    blank.upload_gold(trees[:100] + tail)
    treebank.divide(Project.objects.get())
    sides = [{str(one) for one in Sentence.objects.filter(held_out=side)} for side in (True, False)]
    assert sides[0]
    assert not sides[0] & sides[1]


def test_an_uploaded_model_proposes_new_trees_and_leaves_open_ones_alone(
    api, visitor, small_model, tmp_path
):
    api.upload("Time flies\nGulls wait")
    opened = api.open(0).now["tree"]
    small_model.save(tmp_path / "m")
    file = SimpleUploadedFile("own.model", (tmp_path / "m").read_bytes())
    assert "own.model" in visitor.post(PAGE, {"file": file}, follow=True).text
    assert api.open(0).now["tree"] == opened
    assert api.open(1).now["tree"] == str(small_model.analyse(["Gulls", "wait"]).best())
    visitor.post(PAGE, {"use": ""})
    assert not api.open(0).now["predict"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"use": "../../secret-key"}, "no such parser"),
        ({"scorer": "features"}, "no trees to learn from"),
        ({"scorer": "encoder", "encoder": ""}, "Name the encoder"),
        ({"file": SimpleUploadedFile("x.txt", b"text")}, "x.txt: this is not an ippann model"),
    ],
)
def test_what_cannot_be_done_is_explained(visitor, body, message):
    assert message in visitor.post(PAGE, body).text
    assert Project.objects.get().model == "english"
    assert Parser.objects.count() == Job.objects.count() == 0


def test_the_next_sentence_is_parsed_before_the_annotator_gets_to_it(api, visitor):
    api.upload("First one\nThe one that is ahead")
    with looking_ahead._busy:
        pass
    visitor.get("/projects/p/next/", follow=True)
    with looking_ahead._busy:
        assert ("english", ("The", "one", "that", "is", "ahead"), Given()) in model_cache._charts


def test_in_a_crowded_project_updates_are_gathered_and_none_is_lost(blank, monkeypatch):
    blank.upload("\n".join(f"Gull{number} waits" for number in range(5)))
    blank.open(0).do("confirm")
    drain()
    for number in range(1, 5):
        blank.hire(f"user{number}", "annotator").open(number).do("confirm")
    run_job((job := Job.objects.get(kind="learn", state="queued")).pk)
    assert (Job.objects.get(pk=job.pk).state, listed(blank)[0]["trees"]) == ("queued", 1)
    monkeypatch.setattr(updating, "PAUSE", timedelta(0))
    drain()
    assert [version["trees"] for version in listed(blank)] == [5, 1]
