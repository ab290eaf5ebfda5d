"""A project's head rules, in its searches, revisions and exports."""

from ippann.cli import main
from tests.ippann.conftest import drain

TREE = "(S (NP (DT The) (NNS gulls)) (VP (VBD cried)))"
PAGE = "/projects/p/tag-set/heads/"


def head_of_the(api):
    answer = api.get("projects/p/export/?as=conllu")
    return b"".join(answer).decode().splitlines()[2].split("\t")[6]


def test_own_rules_take_the_place_of_the_penn_table_until_they_are_reset(blank, visitor):
    def found():
        return visitor.get("/projects/p/search/", {"q": "NP <# DT", "by": "tregex"}).text

    blank.upload(TREE, "gold")
    drain()
    assert "In use: the table for the Penn labels" in visitor.get(PAGE).text
    assert (head_of_the(blank), "gulls" in found()) == ("2", False)
    visitor.post(PAGE, {"text": "% page\x0cone\r\nNP left DT\r\nS left VP"})
    assert (head_of_the(blank), "gulls" in found()) == ("3", True)
    preview = blank.post(
        "projects/p/revisions/", pattern="NP=n <# DT", script="relabel n DP", preview=True
    )
    assert "(DP " in preview.text
    visitor.post(PAGE, {"reset": "", "text": "anything"})
    assert head_of_the(blank) == "2"


def test_bad_rules_are_refused_and_stay_in_the_box(blank, visitor):
    page = visitor.post(PAGE, {"text": "NP <b>DT"}).text
    assert "has no direction" in page
    assert "NP &lt;b&gt;DT" in page


def test_the_commands_print_rules_and_take_them_back(tmp_path, capsys):
    (trees := tmp_path / "t.mrg").write_text(TREE)
    assert main(["heads", str(trees)]) == 0
    printed = capsys.readouterr().out
    (rules := tmp_path / "rules").write_text("NP left DT\n" + printed)
    assert main(["search", "__ ># NP", str(trees), "--heads", str(rules)]) == 0
    assert "(DT The)" in capsys.readouterr().out
    assert main(["convert", str(trees), "--to", "conllu", "--heads", str(rules)]) == 0
    assert "2\tgulls\t_\tNOUN\tNNS\t_\t1\tdep" in capsys.readouterr().out
