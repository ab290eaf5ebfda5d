import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.guides import preparing
from ippann.guides.selectors import shown_guides
from ippann.learning import scoring
from ippann.parsers.model_cache import model_named
from ippann.projects.models import Project, Sentence
from parser_core.model import parts_of
from tests.ippann.conftest import drain
from tests.ippann.guides.samples import ENGLISH, ENGLISH_TREES, GERMAN, WORDS, conllu
from tests.parser_core.scorers.test_guides import attachments
from tests.parser_core.scorers.test_link_grammar import FIVE_WORDS, needs_link_grammar

ROUTE = "projects/p/guides/"


def add(api, kind, text, **more):
    body = {"kind": kind, "file": SimpleUploadedFile("g.txt", text.encode()), **more}
    return api.client.post(f"/api/v1/{ROUTE}", body)


def counts(api):
    rows = api.get(ROUTE).json()["documents"]
    return [(r["with_dependencies"], r["with_translation"], r["with_linkage"]) for r in rows]


def phrases(annotator):
    nodes = annotator.now["constituents"]
    return [(n["label"], n["start"], n["end"]) for n in nodes if not n["is_tag"]]


@pytest.mark.parametrize("keep_tags", [True, False])
def test_a_conllu_file_guides_the_first_proposal_and_comes_back_whole(blank, keep_tags):
    blank.upload(GERMAN, name="a.conllu", keep_tags=keep_tags)
    assert blank.export("as=conllu&unconfirmed=true") == GERMAN
    annotator = blank.open()
    assert phrases(annotator) == [("VP", 0, 5), ("NP", 2, 5)]
    annotator.relabel(0, "S")
    assert phrases(annotator) == [("S", 0, 5), ("NP", 2, 5)]
    annotator.relabel(1, "PN")
    annotator.do("confirm")
    assert blank.export("as=conllu") == GERMAN.partition("# text = Peter")[0].replace("NE", "PN")
    assert "Dependencies left out: 5." in blank.get("projects/p/export/notes/").json()["notes"]


def test_no_guide_takes_the_imported_lines_away(blank):
    blank.upload(GERMAN, name="a.conllu")
    add(blank, "dependencies", other := GERMAN.replace("nsubj", "SB"))
    assert blank.export("as=conllu&unconfirmed=true") == other
    blank.delete(f"{ROUTE}?kind=dependencies")
    assert blank.export("as=conllu&unconfirmed=true") == GERMAN
    assert phrases(blank.open()) == []


def test_heads_that_form_no_tree_are_imported_with_a_warning(blank):
    found = blank.upload(GERMAN.replace("\t2\tobl", "\t4\tobl"), name="a.conllu").json()
    assert found["warnings"] == ["Sentences whose heads form no tree: 1 (a.conllu, line 1)."]


def test_guides_outlast_a_new_spelling_but_not_a_shift_of_the_tokens(blank):
    blank.upload(GERMAN, name="a.conllu", keep_tags=True)
    add(blank, "translation", ENGLISH_TREES)
    drain()
    annotator = blank.open()
    annotator.do("tokens", start=4, end=5, words=["Bot"])
    annotator.do("confirm")
    assert "\t".join(["5", "Bot", "Boot", "NOUN", "NN"]) in blank.export("as=conllu")
    shown = shown_guides(Sentence.objects.first())
    assert (len(shown["links"]), shown["arcs"]["heads"]) == (5, (1, -1, 4, 4, 1))
    annotator.do("tokens", start=2, end=4, words=["im"])
    annotator.do("tokens", start=0, end=1, words=["An", "na"])
    annotator.do("confirm")
    shown = shown_guides(Sentence.objects.first())
    assert (shown["links"], shown["arcs"]) == ([], None)
    notes = blank.get("projects/p/export/notes/?as=conllu").json()["notes"]
    assert "Sentences cut into other tokens, whose CoNLL-U lines are left out: 1." in notes


def test_an_opened_sentence_takes_a_later_guide_on_request_even_with_no_parser(blank):
    blank.upload(WORDS)
    blank.open()
    add(blank, "dependencies", GERMAN)
    annotator = blank.open()
    assert phrases(annotator) == []
    annotator.do("afresh")
    assert phrases(annotator) == [("VP", 0, 5), ("NP", 2, 5)]


def test_a_conllu_file_with_no_heads_gets_those_of_its_trees(blank):
    text = conllu("# by = me\n1 Peter _ PROPN _ _ _ _ _ A=b\n2 fischt _ VERB _ _ _ _ _ _\n\n")
    blank.upload(text, name="a.conllu", keep_tags=True)
    annotator = blank.open()
    annotator.do("corrections", position=0, label="VP", start=0, end=2, is_tag=False)
    annotator.do("confirm")
    lines = [line.split("\t") for line in blank.export("as=conllu").splitlines()]
    assert (lines[0], lines[1][9]) == (["# by = me"], "A=b")
    assert [line[6] for line in lines[1:3]] in (["2", "0"], ["0", "1"])


@pytest.mark.parametrize("target", ["ptb", "tiger", "export", "jsonl", "original&document={}"])
def test_dependencies_change_no_other_export(blank, target):
    document = blank.upload(ENGLISH_TREES, "gold").json()["documents"][0]["id"]
    before = blank.export(query := f"as={target.format(document)}")
    assert add(blank, "dependencies", blank.export("as=conllu")).status_code == 200
    assert blank.export(query) == before


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("dependencies", GERMAN.replace("\tfischt", "\tangelt"), "sentence 2, “Peter fischt”"),
        ("dependencies", GERMAN.replace("\tdem", "\tdas"), "token 4 is “das”"),
        ("dependencies", GERMAN.partition("# text = P")[0], "Sentence 2, “Peter fischt”, has no"),
        ("dependencies", ENGLISH_TREES, "not CoNLL-U"),
        ("translation", ENGLISH + "Bye\n", "3 sentences, but the text has 2. Sentence 3, “Bye”"),
        ("translation", "", "g.txt has no sentences"),
        ("dependencies", GERMAN.replace("\t5\tdet", "\t9\tdet"), "word 4 has the head 9"),
        ("dependencies", GERMAN.replace("\t2\tobl", "\t4\tobl"), "word 5 lead back"),
        ("link-grammar", "\n", "dictionary is empty"),
    ],
)
def test_a_file_that_does_not_fit_imports_nothing(blank, kind, text, message):
    blank.upload(WORDS)
    response = add(blank, kind, text)
    assert response.status_code == 400
    assert message in response.json()["detail"]
    assert counts(blank) == [(0, 0, 0)]


@pytest.mark.parametrize(
    ("kind", "text"),
    [("dependencies", GERMAN + "\n"), ("translation", ENGLISH), ("translation", ENGLISH_TREES)],
)
def test_a_file_that_is_far_too_long_is_refused_before_its_end_is_read(blank, kind, text):
    blank.upload(WORDS)
    unreadable = "1\tx\t_\t_\t_\t_\t9\t_\t_\t_\n\n(S (NP"
    refusal = add(blank, kind, 30_000 * text + unreadable).json()["detail"]
    assert "has over 1,002 sentences, but the text has 2" in refusal


@pytest.mark.parametrize("translation", [ENGLISH, ENGLISH_TREES])
def test_a_translation_is_aligned_and_projected(blank, translation):
    blank.upload("Guten Tag")
    document = blank.upload(WORDS).json()["documents"][0]["id"]
    assert add(blank, "translation", translation, document=document).status_code == 200
    drain()
    assert counts(blank) == [(0, 0, 0), (0, 2, 0)]
    assert {("PP", 2, 5), ("NP", 3, 5)} <= {*phrases(blank.open(1))}
    shown = shown_guides(Sentence.objects.all()[1])
    assert shown["translation"] == ENGLISH.split()[:5]
    assert shown["links"] == [[at, at] for at in range(5)]
    blank.delete(f"{ROUTE}?kind=translation&document={document}")
    assert counts(blank) == [(0, 0, 0), (0, 0, 0)]


def test_a_translation_that_is_not_parsed_is_only_linked(blank):
    blank.upload(WORDS)
    add(blank, "translation", "Anna dort dans le bateau.\nPeter pêche", parser="")
    drain()
    assert phrases(blank.open()) == []
    shown = shown_guides(Sentence.objects.first())
    assert (shown["translation"][-2:], shown["links"][0]) == (["bateau", "."], [0, 0])


def test_a_translation_given_while_the_last_is_aligned_is_kept(blank, monkeypatch):
    blank.upload(WORDS)
    add(blank, "translation", ENGLISH_TREES)
    tree_of = preparing._tree_of

    def meanwhile(translation):
        monkeypatch.undo()
        add(blank, "translation", ENGLISH_TREES.replace("boat", "ship"))
        return tree_of(translation)

    monkeypatch.setattr(preparing, "_tree_of", meanwhile)
    drain()
    shown = shown_guides(Sentence.objects.first())
    assert (shown["translation"][-1], bool(shown["links"])) == ("ship", True)


def test_cut_sentences_show_their_translation_and_undo_brings_back_their_guides(api):
    api.upload(GERMAN, name="a.conllu")
    add(api, "translation", ENGLISH_TREES)
    drain()
    api.open().do("split", token=2)
    shown = [*map(shown_guides, Sentence.objects.all()[:2])]
    assert [(one["translation"][-1], one["links"], one["arcs"]) for one in shown] == [
        ("boat", [], None)
    ] * 2
    api.open().do("undo")
    assert shown_guides(Sentence.objects.first())["arcs"]["heads"] == (1, -1, 4, 4, 1)


def test_training_and_scoring_use_the_guides(blank):
    trees = attachments(0, 90)
    for number, tree in enumerate(trees):  # so that some are held out
        trees[number] = str(tree).replace("saw", f"saw{number}")
    blank.upload("\n".join(trees), "gold")
    drain()
    project = Project.objects.get()
    unguided = scoring.efforts_of(project, project.model, scoring.held_out_trees(project))
    assert sum(one.corrections for one in unguided.values()) > 0
    add(blank, "dependencies", blank.export("as=conllu"))
    blank.post("projects/p/train/")
    drain()
    project.refresh_from_db()
    assert parts_of(model_named(project.model)).guides
    assert project.scores.get(key=project.model).tcac == 0


@needs_link_grammar
def test_a_link_dictionary_guides_every_sentence_even_later_ones(blank):
    blank.upload("the dog chased the cat\nzebras graze")
    assert add(blank, "link-grammar", FIVE_WORDS).json()["dictionary"] == "g.txt"
    drain()
    blank.upload("the cat ran")
    drain()
    assert counts(blank) == [(0, 0, 1), (0, 0, 1)]
    assert [one[1:] for one in phrases(blank.open())] == [(0, 5), (0, 2), (3, 5)]
    assert add(blank, "link-grammar", "the: &;").status_code == 400
    assert counts(blank) == [(0, 0, 1), (0, 0, 1)]
    assert blank.delete(f"{ROUTE}?kind=link-grammar").json()["dictionary"] == ""
    assert counts(blank) == [(0, 0, 0), (0, 0, 0)]


def test_the_page_adds_refuses_and_removes(blank):
    document = blank.upload(WORDS).json()["documents"][0]["id"]
    browser = blank.browser()

    def send(text):
        body = {"kind": "dependencies", "file": SimpleUploadedFile("d.conllu", text.encode())}
        return browser.post(f"/{ROUTE}", body, follow=True).text

    assert "Nothing was imported. d.conllu parts from" in send(GERMAN.replace("\tdem", "\t<b>"))
    assert "Sentences that got a guide: 2." in send(GERMAN)
    assert counts(blank) == [(2, 0, 0)]
    browser.post(f"/{ROUTE}", {"dependencies": document})
    assert counts(blank) == [(0, 0, 0)]
