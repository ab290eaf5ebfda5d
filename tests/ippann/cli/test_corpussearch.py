import pytest

from tests.parser_core.search.test_corpussearch import SAGA


@pytest.fixture
def saga(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "checks").mkdir()
    (tmp_path / "verbs.def").write_text("verb: *-sjá", "latin-1")
    (tmp_path / "checks/a.q").write_text(
        "node: IP*\ndefine: verbs.def\nquery: ({1}V* iDoms verb)\nappend_label{1}: -ZZZ"
    )
    (file := tmp_path / "a.psd").write_text(SAGA, "utf-8")
    return file


def test_definitions_are_looked_for_beside_the_query_and_then_in_the_current_folder(run, saga):
    assert run("search", "checks/a.q", saga, "--print", "ids") == (0, "SAGA,.1\n", "")
    (saga.parent / "checks/verbs.def").write_text("verb: *-róa|*-fara", "utf-8")
    assert run("search", "checks/a.q", saga) == (0, "(IP-SUB (VBDI réru-róa))\n", "")
    assert run("search", "checks/gone.q", saga)[0] == 1
    (saga.parent / "EMPTY.Q").touch()
    assert "EMPTY.Q is empty" in run("search", "EMPTY.Q", saga)[2]


def test_search_prints_a_line_for_each_hit_or_for_each_sentence(run, saga):
    def lines(query, *options, file=saga):
        return run("search", query, file, *options)[1].splitlines()

    assert lines("PP iDoms P", "--print", "words") == ["í gær", "á sjó"]
    [tree] = lines("PP iDoms P", "--print", "trees")
    assert tree.endswith("(ID SAGA,.2))")
    assert lines("PP iDoms P", "--print", "ids", "--complement") == ["SAGA,.1"]
    coding = "node: PP coding_query: 1: { in: (P iDoms í*) }"
    assert lines(coding, "--print", "words") == ["in\tí gær", "_\tá sjó"]
    (plain := saga.with_name("b.mrg")).write_text("(S (V go))\n(S (N it) (N all))")
    assert lines("N", "--print", "ids", file=plain) == [f"{plain}:2"]
    assert "matches NP-OBJ." in run("search", "IP* iDoms NP-OBJ", saga)[2]


def test_revise_runs_a_querys_own_commands(run, saga):
    wanted = SAGA.replace("VBDI sá", "VBDI-ZZZ sá").split()
    assert run("revise", "checks/a.q", saga)[1].split() == wanted
    assert run("revise", "checks/a.q", saga, saga)[1].split() == wanted * 2
    assert "a script and files" in run("revise", "NP=n", "delete n")[2]
