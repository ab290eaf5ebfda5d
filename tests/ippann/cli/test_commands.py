import io
import json
import subprocess
import sys

import pytest

from tests.parser_core.traces import treebank


def test_train_parse_and_evaluate_work_together(run, harbour, tmp_path):
    model, words, gold, test = (tmp_path / name for name in ("m", "words", "gold", "test"))
    assert run("train", harbour, "-o", model, "--scorer", "none", "--horizontal", 2)[0] == 0
    words.write_text("Did the tide turn ?\n")
    gold.write_text("( (SQ (VBD Did) (NP-SBJ (DT the) (NN tide)) (VB turn) (. ?)))")
    _, parsed, _ = run("parse", model, words, "--tokenized")
    assert parsed == "(ROOT (SQ (VBD Did) (NP (DT the) (NN tide)) (VP (VB turn)) (. ?)))\n"
    test.write_text(parsed)
    scores = json.loads(run("evaluate", gold, test, "--json")[1])
    expected = {
        "precision": 66.67,
        "recall": 100,
        "f1": 80,
        "exact": 0,
        "crossing": 0,
        "tagging": 100,
    }
    assert scores.items() >= expected.items()
    assert "80.00" in run("evaluate", gold, test)[1]


def test_simulate_reports_effort_with_intervals(run, harbour):
    figures = json.loads(run("simulate", "english", harbour, "--json")[1])
    assert figures["reduction"] == pytest.approx(1 - figures["tcac"] / figures["tcer"])
    low, high = figures["intervals"]["tcac"]
    assert 0 <= low < figures["tcac"] < high < 1
    assert f"{figures['tcac']:.4f}" in run("simulate", "english", harbour)[1]


def test_parse_reads_running_text_from_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"It rains. We stay.")))
    assert run("parse", "english")[1].splitlines() == [
        "(ROOT (S (NP (PRP It)) (VP (VBZ rains)) (. .)))",
        "(ROOT (S (NP (PRP We)) (VP (VBP stay)) (. .)))",
    ]


def test_parse_keeps_its_lines_in_step_past_an_overlong_sentence(run, tmp_path):
    (tmp_path / "in").write_text("x " * 501 + "\nHello\n")
    status, out, error = run("parse", "english", tmp_path / "in", "--tokenized")
    assert (status, len(out.splitlines())) == (1, 2)
    assert "Split it" in error


def test_convert_drops_nothing(run, harbour):
    out = run("convert", harbour, "--to", "ptb")[1]
    assert len(out.splitlines()) == 12
    assert "".join(out.split()) == "".join(harbour.read_text().split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("train missing -o m", "no such file"),
        ("train empty -o m", "no trees"),
        ("train good -o good", "one of the files"),
        ("train good -o nowhere/m", "cannot be written"),
        ("train good -o m --vertical 0", "vertical order"),
        ("parse good good", "not an ippann model"),
        ("convert broken --to ptb", "line 1, column 1"),
        ("evaluate good good --params broken", "not an evalb setting"),
    ],
)
def test_bad_input_gets_one_message(run, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    for name, text in {"empty": "", "good": "(S (N a))", "broken": "(S (N a)"}.items():
        (tmp_path / name).write_text(text)
    status, out, error = run(*arguments.split())
    assert (status, out, error.count("\n")) == (1, "", 1)
    assert cause in error
    assert (tmp_path / "good").read_text() == "(S (N a))"


def test_the_benchmark_measures_ours_beside_nltk(harbour, tmp_path):
    (tmp_path / "dev").write_text(f"(S {'(NN ferry) ' * 20})")
    (tmp_path / "train").write_text("(S (NN ferry) (NN ferry) (NN dues))")
    command = ["benchmark", tmp_path / "train", tmp_path / "dev", "--long", harbour, "--json"]
    done = subprocess.run(
        [sys.executable, "-m", "ippann", *command], capture_output=True, check=True
    )
    figures = json.loads(done.stdout)
    assert figures["nltk"]["log_probability_gap"] < 1e-9
    assert figures["correction_request"]["count"] > 0
    assert figures["pruned"]["f1"] == 100


def test_the_file_benchmark_counts_what_it_imported(harbour):
    command = [sys.executable, "-m", "ippann", "benchmark-files", harbour, "--times", "2"]
    lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    assert [json.loads(line)["trees"] for line in lines] == [12, 24]


def test_convert_writes_a_file_for_each_and_overwrites_none(run, fixtures, tmp_path):
    command = [
        "convert",
        fixtures / "saga.psd",
        fixtures / "hafen.xml",
        "--to",
        "export",
        "-o",
        tmp_path,
    ]
    status, _, notes = run(*command)
    assert (status, sorted(p.name for p in tmp_path.iterdir())) == (
        0,
        ["hafen.export", "saga.export"],
    )
    assert "Values of 'case' left out: 2." in notes
    assert "would be overwritten" in run(*command)[2]


def test_convert_prints_nothing_of_a_broken_file_unless_asked_to_skip(run, tmp_path):
    (tmp_path / "t").write_text("(S (N a))\n" * 300 + "(S (N b)\n")
    assert run("convert", tmp_path, "--to", "ptb")[:2] == (1, "")
    status, out, error = run("convert", tmp_path, "--to", "ptb", "--skip-bad")
    assert (status, out) == (0, "(S (N a))\n" * 300)
    assert "line 301" in error


def test_training_makes_trees_continuous_only_when_asked(run, fixtures, tmp_path):
    command = ["train", fixtures / "hafen.export", "-o", tmp_path / "m"]
    scoring = ["simulate", tmp_path / "m", fixtures / "hafen.export", "--json", "--no-proposals"]
    command += ["--scorer", "none"]
    assert "made continuous" not in run(*command)[2]
    assert json.loads(run(*scoring)[1])["edits_by_kind"]["crossings"] > 0
    assert "Trees made continuous: 1." in run(*command, "--continuous")[2]
    assert json.loads(run(*scoring, "--continuous")[1])["edits_by_kind"]["crossings"] == 0


def test_a_model_from_psd_parses_words_with_function_tags(run, fixtures, tmp_path):
    run("train", fixtures / "saga.psd", "-o", tmp_path / "m")
    (tmp_path / "in").write_text("Bátur$ $inn kom í höfn .", "utf-8")
    parsed = run("parse", tmp_path / "m", tmp_path / "in", "--tokenized", "--functions")[1]
    assert parsed.startswith("(ROOT (IP-MAT (NP-SBJ (N-N Bátur$) (D-N $inn)) (VBDI kom)")
    (tmp_path / "test").write_text(parsed, "utf-8")
    (tmp_path / "gold").write_text(
        (fixtures / "saga.psd").read_text("utf-8").split("\n\n")[1], "utf-8"
    )
    assert (
        json.loads(run("evaluate", tmp_path / "gold", tmp_path / "test", "--json")[1])["f1"] == 100
    )


def test_simulate_measures_the_quick_check(run, harbour):
    lax, strict = (
        json.loads(run("simulate", "english", harbour, "--check", sure, "--json")[1])
        for sure in ("0.001", "0.99")
    )
    assert (lax["check"]["looked_at"], lax["check"]["f1"]) == (0, lax["f1"])
    assert 0 < strict["check"]["looked_at"] < 1
    for key in ("wrong", "expected_wrong"):
        assert strict["check"][key] < lax["check"][key] < lax["check"]["whole"][key]


def test_parse_prints_whole_trees_and_simulate_counts_their_edits(run, tmp_path):
    (tmp_path / "train").write_text(treebank(0, 150), "utf-8")
    run("train", tmp_path / "train", "--scorer", "none", "-o", tmp_path / "m")
    (tmp_path / "in").write_text("mor vidat", "utf-8")
    parsed = run("parse", tmp_path / "m", tmp_path / "in", "--tokenized", "--decorated")[1]
    assert parsed == "(ROOT (S (NP-SBJ-1 (N mor)) (VP (VN vidat) (NP-OBJ (-NONE- *-1)))))\n"
    (tmp_path / "gold").write_text(parsed, "utf-8")
    command = ["simulate", tmp_path / "m", tmp_path / "gold", "--json"]
    helped, alone = (json.loads(run(*command, *more)[1]) for more in ([], ["--no-proposals"]))
    assert (helped["edits"], helped["f1_from_tokens"]["links"]) == (0, 100)
    assert alone["edits"] == 3
    assert [*alone["edits_by_kind"].values()] == [0, 1, 1, 1, 0, 0, 0, 0]
