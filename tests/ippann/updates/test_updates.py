"""Updating a document of trees from a file, and undoing that."""

import pytest

from ippann.campaigns.models import Claim
from ippann.parsers.model_cache import model_named
from ippann.projects.models import Document, Sentence
from ippann.revisions.models import Revision
from ippann.rules import waivers
from ippann.rules.selectors import rules_of
from ippann.transfer import versions
from ippann.transfer.models import Version
from ippann.updates import selectors, writing
from parser_core.formats import Entry
from tests.ippann.conftest import drain
from tests.ippann.updates.conftest import (
    FILE,
    HALVES,
    NEW,
    TREES,
    exported,
    file_of,
    relabel,
    send,
    undo,
    update,
)

A, B, C, D = TREES
EVERYTHING = file_of("/* Mended. */\n" + A.replace("(N skiff)", "(NPR skiff)"), NEW, *HALVES, D)


def ids(api):
    return [one["id"] for one in api.sentences()]


@pytest.mark.parametrize("kind", ["gold", "draft"])
def test_an_update_gives_the_file_and_its_undo_the_one_before(team, kind):
    team.upload(FILE, kind, "t.psd")
    before = ids(team)
    assert update(team, EVERYTHING, preview=True) == (2, 2, 1, 0)
    assert exported(team) == FILE
    assert update(team, EVERYTHING) == (2, 2, 1, 0)
    assert exported(team) == EVERYTHING
    assert {one["status"] for one in team.sentences()} == {"confirmed" if kind == "gold" else "new"}
    assert [ids(team)[0], ids(team)[-1]] == [before[0], before[-1]]
    assert update(team, EVERYTHING) == (0, 0, 0, 0)
    assert Revision.objects.count() == 1
    undo(team)
    assert (exported(team), ids(team)) == (FILE, before)
    undo(team)
    assert exported(team) == EVERYTHING
    undo(team)
    assert update(team, EVERYTHING) == (2, 2, 1, 0)


@pytest.mark.parametrize(
    "content",
    [
        FILE.replace("\n", "\r\n").encode(),
        FILE.encode("utf-16"),
        FILE.replace("\n\t  ", " ").rstrip().encode(),
        file_of(A, "/* Odd. */", B, C, D, "/* The end. */").encode(),
        file_of(D, A, B, C).encode(),
    ],
    ids=["line ends", "encoding", "layout", "comments", "order"],
)
def test_a_file_with_the_same_trees_is_still_exported_byte_for_byte(gold, content):
    assert update(gold, content) == (0, 0, 0, 0)
    route = f"projects/p/export/?as=original&document={Document.objects.get().pk}"
    assert gold.get(route).getvalue() == content
    undo(gold)
    assert exported(gold) == FILE


def test_a_later_edit_keeps_to_the_layout_of_the_newer_file(gold):
    relabel(gold, 1, "P", "PX")
    spaced = exported(gold).replace("\t  ", "    ")
    update(gold, spaced)
    relabel(gold, 1, "PX", "PY")
    assert exported(gold) == spaced.replace("PX", "PY")


def test_both_sides_edits_are_kept_and_an_undo_takes_back_only_the_files(gold):
    relabel(gold, 0, "ADV", "ADVR")
    assert update(gold, FILE.replace("(N skiff)", "(NPR skiff)")) == (1, 0, 0, 0)
    relabel(gold, 0, "D", "Q")
    ours = FILE.replace("ADV slowly", "ADVR slowly").replace("(D The)", "(Q The)")
    assert exported(gold) == ours.replace("(N skiff)", "(NPR skiff)")
    undo(gold)
    assert exported(gold) == ours


def test_a_download_that_never_reached_the_colleague_is_not_the_base(gold):
    relabel(gold, 0, "ADV", "ADVR")
    ours = exported(gold)
    assert update(gold, FILE.replace("(P to)", "(PX to)")) == (1, 0, 0, 0)
    assert exported(gold) == ours.replace("(P to)", "(PX to)")


def test_a_download_that_did_is_the_base(gold):
    relabel(gold, 0, "ADV", "ADVR")
    relabel(gold, 1, "P", "PX")
    relabel(gold, 3, "Q", "QR")
    theirs = exported(gold).replace("ADVR", "ADVS")
    assert update(gold, theirs) == (1, 0, 0, 0)
    assert exported(gold) == theirs


def test_a_download_is_the_base_even_if_its_one_edited_tree_was_edited_again(gold):
    relabel(gold, 0, "ADV", "ADVR")
    theirs = exported(gold).replace("(N skiff)", "(NPR skiff)")
    relabel(gold, 0, "ADVR", "ADV")
    assert update(gold, theirs) == (1, 0, 0, 0)
    assert exported(gold) == FILE.replace("(N skiff)", "(NPR skiff)")


@pytest.mark.parametrize(("change", "counts"), [("(NPR skiff)", (1, 0)), ("(ADVS slowly)", (0, 1))])
def test_an_edit_to_the_same_tree_does_not_make_a_download_the_base(gold, change, counts):
    relabel(gold, 0, "ADV", "ADVR")
    exported(gold)
    theirs = FILE.replace("(N skiff)" if "skiff" in change else "(ADV slowly)", change)
    assert update(gold, theirs)[::3] == counts
    assert "(ADVR slowly)" in exported(gold)


def test_two_colleagues_who_began_from_one_file_both_keep_their_changes(gold):
    update(gold, first := FILE.replace("(P to)", "(PX to)"))
    assert "begun from" in send(gold, FILE.replace("(Q N", "(QR N")).json()["notes"][0]
    assert exported(gold) == first.replace("(Q N", "(QR N")


def test_successive_files_may_change_one_node_again_and_take_it_back(gold):
    for content in (FILE.replace("(P to)", "(PX to)"), FILE.replace("(P to)", "(PY to)"), FILE):
        assert update(gold, content) == (1, 0, 0, 0)
        assert exported(gold) == content


def test_a_document_from_a_release_without_versions_loses_nothing(gold):
    relabel(gold, 0, "ADV", "ADVR")
    Version.objects.all().delete()
    theirs = FILE.replace("(N skiff)", "(NPR skiff)")
    for _ in range(2):
        assert update(gold, theirs) == (1, 0, 0, 0)
        assert exported(gold) == theirs.replace("ADV slowly", "ADVR slowly")
        undo(gold)


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (FILE[:-9], "line"),
        ("", "no sentences"),
        ("The skiff sank slowly\n", "tree"),
        ("( (S (NP (N Prices)) (VP (V rose) (ADVP (ADV again)))) (ID T,1))", "another text"),
    ],
)
def test_a_broken_file_or_another_text_is_refused_and_changes_nothing(gold, content, reason):
    response = send(gold, content)
    assert response.status_code == 400
    assert reason in response.json()["detail"]
    assert (exported(gold), Version.objects.count(), Revision.objects.count()) == (FILE, 1, 0)


def test_a_preview_is_applied_only_while_it_is_still_true(gold):
    theirs = FILE.replace("(N skiff)", "(NPR skiff)")
    stamp = send(gold, theirs, preview=True).json()["stamp"]
    relabel(gold, 0, "ADV", "ADVR")
    assert send(gold, theirs, stamp=stamp).status_code == 409
    stamp = send(gold, theirs, preview=True).json()["stamp"]
    relabel(gold, 3, "ADV", "ADVR")
    assert update(gold, theirs, stamp=stamp) == (1, 0, 0, 0)
    assert update(gold, theirs, stamp=stamp) == (0, 0, 0, 0)


def test_an_update_that_dies_leaves_nothing(gold, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(writing.Writer, "finish", lambda self: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            send(gold, EVERYTHING)
    assert (exported(gold), Sentence.everything.count()) == (FILE, 4)
    assert update(gold, EVERYTHING) == (2, 2, 1, 0)


def test_search_the_tag_set_the_history_and_the_stamp_follow(gold):
    project = Document.objects.get().project
    stamp = selectors.stamps(project)
    relabel(gold, 2, "NS", "NPRS")
    update(gold, EVERYTHING)
    assert selectors.stamps(project) != stamp
    assert project.labels.filter(kind="tag", name="NPR").exists()
    assert gold.get("projects/p/search/?q=NPR&by=tregex").json()["count"] == 1
    events = gold.get(f"sentences/{ids(gold)[3]}/history/").json()["results"]
    assert (events[0]["user"], events[0]["deed"]) == ("ada", "updated it")
    assert "confirm" in [event["kind"] for event in events]
    assert "(NPRS owls)" in exported(gold)


def test_a_removed_sentence_stays_away_when_its_document_is_restored(gold):
    update(gold, file_of(A, C, D))
    gold.delete(route := f"projects/p/documents/{Document.objects.get().pk}/")
    gold.post(f"{route}restore/")
    assert exported(gold) == file_of(A, C, D)


def test_an_undo_spares_an_added_sentence_that_has_been_worked_on(gold):
    update(gold, file_of(A, NEW, C, D))
    relabel(gold, 1, "N", "NPR")
    assert [one["applied"] for one in undo(gold)["remarks"]].count(False) == 1
    assert [one["tokens"][0] for one in gold.sentences()] == [
        *("The", "We", "Morning", "Night", "Nobody")
    ]


@pytest.mark.parametrize("kind", ["gold", "draft"])
def test_unconfirmed_work_follows_a_changed_word_a_split_and_a_join(team, kind):
    team.upload(FILE, kind, "t.psd")
    bo = team.hire("bo", "annotator")
    relabel(bo, 0, "ADV", "ADVR", confirm=False)
    relabel(bo, 2, "NS", "NPRS", confirm=False)
    update(team, split := file_of(A.replace("skiff", "boat"), B, *HALVES, D))
    assert exported(team) == split
    joined = HALVES[1].replace("(ID T,3a))", D[2:])
    assert update(team, theirs := split.replace(f"{HALVES[1]}\n\n{D}", joined)) == (1, 0, 1, 0)
    bo.open(0).do("confirm")
    bo.open(3).do("confirm")
    assert exported(team) == theirs.replace("ADV slowly", "ADVR slowly").replace("(NS", "(NPRS")


@pytest.mark.parametrize("kind", ["gold", "draft"])
def test_a_copy_that_was_open_does_not_bring_back_old_comments_or_line_ends(team, kind):
    team.upload("/* Old. */\n" + FILE, kind, "t.psd")
    annotator = relabel(team, 0, "ADV", "ADVR", confirm=False)
    update(team, theirs := file_of("/* New. */\n" + NEW, *TREES).replace("\n", "\r\n"))
    annotator.do("confirm")
    assert exported(team) == theirs.replace("ADV slowly", "ADVR slowly")


def test_a_quick_checked_tree_and_its_draft_both_follow_the_file(drafts):
    first = Sentence.objects.first()
    checked = Entry.from_json(first.source)
    checked.leaves()[0].label, checked.text = "Q", ""
    Sentence.objects.filter(pk=first.pk).update(checked=checked.to_json(), status="checked")
    assert update(drafts, theirs := FILE.replace("(N skiff)", "(NPR skiff)")) == (1, 0, 0, 0)
    assert exported(drafts) == theirs
    assert "(Q The) (NPR skiff)" in drafts.export("as=ptb&checked=true")
    undo(drafts)
    assert exported(drafts) == FILE


def test_a_split_takes_its_claim_its_waiver_and_its_translation_along(drafts):
    drafts.post("projects/p/rules/", name="r", message="M", pattern="NS", severity="error")
    third = Sentence.objects.get(position=2)
    Claim.objects.note(third, drafts.user.pk, Claim.State.OPEN)
    Sentence.objects.filter(pk=third.pk).update(translation={"tokens": ["Nótt"]})
    (violation,) = rules_of(third.project).check(Entry.from_json(third.source)).violations
    waivers.grant(third, drafts.user, violation, "Meant so.")
    update(drafts, file_of(A, B, *HALVES, D))
    half = Sentence.objects.get(position=3)
    assert half.translation == {"tokens": ["Nótt"]}
    assert [one.sentence for one in waivers.public(third.project)] == [half]
    assert half.claims.get().user == drafts.user


def test_the_parser_learns_the_new_trees(blank):
    blank.upload(FILE, "gold", "t.psd")
    drain()
    update(blank, EVERYTHING)
    drain()
    assert "NPR" in model_named(Document.objects.get().project.model).tags


def test_downloads_never_push_out_the_file_that_was_imported(gold, monkeypatch):
    monkeypatch.setattr(versions, "KEPT_EXPORTS", 1)
    for old, new in (("ADV", "ADVR"), ("ADVR", "ADVS")):
        relabel(gold, 0, old, new)
        exported(gold)
    assert [one.origin for one in Version.objects.all()] == ["imported", "exported"]
