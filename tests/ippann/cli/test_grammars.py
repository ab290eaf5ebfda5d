"""Written grammars on the command line, in the manual and in a project."""

import json
import re
import shlex
import shutil

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ippann.projects.models import Project
from parser_core import load_model
from parser_core.grammars import load_grammar
from tests.conftest import ROOT
from tests.ippann.conftest import drain

PAGE = "/projects/p/parser/grammar/"


@pytest.fixture
def here(tmp_path, monkeypatch, fixtures):
    shutil.copytree(fixtures, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_manuals_examples_do_what_it_says(run, here, capsys):
    page = (ROOT / "docs" / "grammars.md").read_text("utf-8")
    blocks = re.findall(r"```(\w+)(?: (\S+))?\n(.*?)```", page, re.DOTALL)
    assert {language for language, _, _ in blocks} == {"text", "console", "python"}
    for language, name, block in blocks:
        if name:
            (here / name).write_text(block, "utf-8")
        if language == "python":
            exec(block)
            assert capsys.readouterr().out.splitlines() == re.findall("  # (.*)", block)
        for command, shown in re.findall(r"^\$ ippann (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
            command, _, file = command.partition(" > ")
            status, out, err = run(*shlex.split(command))
            assert status == 0, err
            if file:
                (here / file).write_text(out, "utf-8")
            else:
                assert out.strip() == shown.strip(), command


def test_a_sentence_outside_the_grammar_is_left_flat_and_named(run, here):
    (here / "s").write_text("ears saw comets\nears saw stars\n")
    status, out, err = run("parse", "fixtures/astronomers.pcfg", "s", "--tokenized")
    assert (status, out.splitlines()[0]) == (1, "(ROOT (? ears) (? saw) (? comets))")
    assert "(VP (V saw) (NP stars))" in out
    assert "Sentence 1 was left flat. The grammar lacks the word 'comets'" in err


def test_a_probability_too_small_for_a_float_is_still_printed(run, here):
    (here / "g").write_text("S -> 'a' S [1e-100] | 'a' [0.5]")
    (here / "s").write_text("a a a a a\n")
    assert run("parse", "g", "s", "--tokenized", "--k-best", 1)[1].startswith("5.000000000e-401\t")


def test_a_trained_model_prints_each_trees_share(run, here):
    (here / "s").write_text("Gulls wait .\n")
    lines = run("parse", "english", "s", "--k-best", 3)[1].split("\n")
    shares = [float(line.split("\t")[0]) for line in lines[:3]]
    assert shares == sorted(shares, reverse=True)
    assert 0.5 < sum(shares) < 1


def test_restarts_keep_the_likeliest_and_plot_them_all(run, here):
    (here / "s").write_text("a b\na a b b\na a a b b b\n")
    arguments = "grammar learn s -o g --nonterminals 3 --restarts 3 --plot p.svg --json"
    found = json.loads(run(*arguments.split())[1])
    assert found["log_likelihood"] == max(curve[-1] for curve in found["starts"])
    assert len({curve[0] for curve in found["starts"]}) == 3
    assert "start 3" in (here / "p.svg").read_text()
    arguments = "grammar learn s -o h --grammar g --iterations 0 --json"
    again = json.loads(run(*arguments.split())[1])
    assert again["log_likelihood"] == pytest.approx(found["log_likelihood"])


def test_a_grammar_grows_to_the_size_asked_for(run, here):
    (here / "s").write_text("a b\na a b b\n")
    assert run("grammar", "learn", "s", "-o", "g", "--grow-to", 4, "--iterations", 0)[0] == 0
    assert len(load_grammar("g").symbols) == 4


def test_trained_spines_are_measured_beside_their_frequencies(run, harbour):
    out = run("benchmark", "grammars", harbour, harbour, "--only", "spines")[1]
    figures = json.loads(out.splitlines()[-1])
    assert figures["test"] == 12
    assert figures["trained"] >= figures["frequencies"] > 0.5


def test_a_grammar_learnt_over_tags_can_parse_words(run, here, harbour):
    options = "--supervision brackets --over tags-then-words --nonterminals 4 --iterations 5"
    assert run("grammar", "learn", harbour, "-o", "g", *options.split())[0] == 0
    assert "(DT the)" in str(load_model("g").analyse(["the", "tide"]).best())
    assert json.loads(run("simulate", "g", harbour, "--json")[1])["tcac"] > 0


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a\n[a b\n", "--supervision brackets", "s, line 2: a [ is not closed"),
        ("a b ]\n", "--supervision brackets", "closes nothing"),
        ("a b c\n", "--supervision brackets", "no brackets"),
        ("a b\n", "--over tags-then-words", "no tags"),
        ("a b\n", "--nonterminals 500", "125,001,000 rules"),
        ("a b\n", "--nonterminals 2 --grow-to 500", "125,001,000 rules"),
        ("a b\n", "--nonterminals 6 --grow-to 4", "6 non-terminals already"),
        ("(S (A a))\n", "--supervision labels --grow-to 4", "Leave out --grow-to"),
        ("a b\n", "--batch 2 --alpha 2", "Alpha"),
        ("a b\n", "--plot s", "one of the files"),
        ("a b\n", "--grammar fixtures/astronomers.pcfg", "lacks words"),
        ("a b\n", "--supervision labels --over tags-then-words", "Leave out --over"),
        ("\n", "", "no sentences"),
    ],
)
def test_learning_refuses_bad_input_and_writes_nothing(run, here, text, options, cause):
    (here / "s").write_text(text)
    status, _, err = run("grammar", "learn", "s", "-o", "g", *options.split())
    assert (status, cause in err, (here / "g").exists()) == (1, True, False), err


def upload(visitor, content):
    file = SimpleUploadedFile("mine.pcfg", content)
    return visitor.post("/projects/p/parser/", {"file": file}, follow=True)


def test_a_project_starts_from_a_written_grammar_and_learns_on(api, visitor, fixtures):
    upload(visitor, content := (fixtures / "astronomers.pcfg").read_bytes())
    key = Project.objects.get().model
    download = api.get(f"projects/p/models/{key}/")
    assert (download.getvalue(), ".pcfg" in download["Content-Disposition"]) == (content, True)
    api.upload("astronomers saw stars with ears\ncomets saw ears\ncomets saw stars")
    assert "(NP (NP stars) (PP" in api.open(0).now["tree"]
    work = api.open(1)
    work.relabel(1, "NAME")
    work.do("confirm")
    drain()
    assert "(NAME comets)" in api.open(2).now["tree"]
    api.post("projects/p/train/", scorer="none")
    drain()
    assert "telescopes" in visitor.get(PAGE, {"label": "NP"}).text


def test_a_broken_grammar_is_refused_with_its_line(visitor):
    assert "mine.pcfg, line 2: this rule is empty" in upload(visitor, b"S -> A\nA ->").text
    assert Project.objects.get().model == "english"


def test_the_page_shows_faults_and_rules_as_text(api, visitor, colleague, tmp_path):
    upload(visitor, b"S -> <b> [.5] | U [.25]\n<b> -> '<script>' [1]")
    page = colleague.browser().get(PAGE, {"label": "<b>"}).text
    assert "sum to 0.75" in page
    assert "gives no words" in page
    assert "&lt;script&gt;" in page
    assert "<b>" not in page
    (tmp_path / "g").write_bytes(visitor.get(PAGE, {"text": 1}).getvalue())
    assert len(load_grammar(tmp_path / "g").rules) == 3
    assert colleague.browser().get(PAGE, {"text": 1}).status_code == 403
    assert "No rules yet" in visitor.get(PAGE, {"version": ""}).text
    api.post("projects/", slug="q", name="Q", model=None)
    asked = {"version": Project.objects.get(slug="p").model}
    assert visitor.get("/projects/q/parser/grammar/", asked).status_code == 404
