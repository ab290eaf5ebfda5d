import codecs
import io
import unicodedata
import zipfile
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_core import FormatError, InputError
from parser_core.decoration import skeleton
from parser_core.formats import files
from parser_core.formats.catalogue import WRITABLE
from parser_core.formats.report import Report
from tests.parser_core.samples import converted, entries_of, entry_of, squeezed, written

SAMPLES = ["harbour.mrg", "saga.psd", "hafen.export", "hafen.xml"]
SAVED = {
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: text.replace("\n", "\n\n"),
    "no final newline": str.rstrip,
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them_give_the_same_trees(fixtures, name, saved):
    text = (fixtures / name).read_text("utf-8")
    assert converted(SAVED[saved](text)) == converted(text)


@pytest.mark.parametrize(
    "header",
    ["My trees (second try)\n", "*x* (C) 2026 *x*\n", "(c) 2026 A. N.\n", "<DOC>\n<S ID=1>\n"],
)
def test_a_header_is_no_tree_and_comes_back_in_a_laid_out_file(header):
    assert converted(f"{header}(S\t(N\ta))") == "(S (N a))\n"
    assert converted(f"{header}(S (N a))", "mrg") == f"{header}(S (N a))\n"


@pytest.mark.parametrize(
    ("word", "encoding", "named"),
    [
        ("höfn", "latin-1", "windows-1252"),
        ("港口", "gbk", "gb18030"),
        ("みなと", "shift_jis", "cp932"),
    ],
)
def test_a_legacy_encoding_is_asked_for_and_then_used(word, encoding, named):
    content = f"(S (N a))\n(S (N {word}))".encode(encoding)
    with pytest.raises(
        FormatError, match=f"line 2, column [78]: .*“{word}” in {named}.*--encoding"
    ):
        entries_of(content)
    assert entries_of(content, encoding=encoding)[1].tokens() == [word]


def test_xml_is_read_in_the_encoding_that_it_declares(fixtures):
    text = (fixtures / "hafen.xml").read_text().replace("UTF-8", "ISO-8859-1").replace("hat", "hät")
    assert entries_of(text.encode("latin-1"))[0].tokens()[1] == "hät"


def test_odd_tokens_and_labels_survive():
    text = "(grup.nom (-LRB- -LRB-) (PRP$ 10\u00a0km) (ADV+P #) (P () (P )) (CD 0) (SYM *) (N a b))"
    assert entry_of(text).tokens() == ["(", "10\u00a0km", "#", "(", ")", "0", "*", "a\u00a0b"]
    assert converted(text) == f"{text}\n"


def test_a_psd_skeleton_has_the_words_and_nothing_else(fixtures):
    trees = [skeleton(entry) for entry in entries_of((fixtures / "saga.psd").read_bytes())]
    assert [" ".join(tree.tokens) for tree in trees] == [
        "Bátur$ $inn kom í höfn .",
        "og sá mann sem átti 0 net .",
        "Vestur-Ísland",
        "",
    ]
    assert str(trees[0]).startswith("(ROOT (IP (NP (N-N Bátur$) (D-N $inn)) (VBDI kom)")
    assert trees[0].functions[:3] == ("-MAT", "-SBJ", "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("( (S (sn.e *0*) (Z 0 0)))", "(ROOT (S (Z 0)))"),
        (f"(NP-SUJ (NC##lem={'a' * 99}|n=s## port))", "(ROOT (NP (NC port)))"),
        ("(VROOT:-- (NX:ON (NE Jan)))", "(ROOT (NX (NE Jan)))"),
        ("(N (ORTHO he) (META (LEMMA he)) (METAWORD (OEDID 1)))", "(ROOT (N (ORTHO he)))"),
    ],
)
def test_other_treebanks_habits_stay_out_of_the_skeleton(text, expected):
    assert (str(skeleton(entry_of(text))), converted(text)) == (expected, f"{text}\n")


def test_columns_with_lower_case_tags_are_tagged_text():
    assert (
        converted("El\tda0\nvino\tnc\n\nYa\trg\n") == "(ROOT (da0 El) (nc vino))\n(ROOT (rg Ya))\n"
    )


def test_numbered_words_are_read_back_as_a_discontinuous_tree(fixtures):
    first = entries_of(converted((fixtures / "hafen.export").read_bytes()))[0]
    assert (first.discontinuous, " ".join(first.tokens())) == (True, "Netze hat er geflickt .")


def test_metadata_beside_a_tree_is_not_part_of_the_sentence():
    text = "( (METADATA (AUTHOR x)) (META (YEAR 1200)) (IP (N a) (COMMENT two more words)) (ID 1))"
    assert entry_of(text).tokens() == ["a"]
    assert converted(text) == f"{text}\n"


@pytest.mark.parametrize(
    "text",
    [
        "The/DT a/b/NN\n",
        "The_DT a/b_NN\n",
        "The\tDT\na/b\tNN\n",
        "<s>\nThe\tDT\na/b\tNN\n</s>\n",
        "The DT B-NP\na/b NN I-NP\n",
        "===========\n\n[ The/DT ]\na/b/NN\n",
        "# text\n1-2\tx\t_\t_\t_\t_\t_\t_\t_\t_\n"
        "1\tThe\t_\tDET\tDT\t_\t2\tdet\t_\t_\n2\ta/b\t_\tNN\t_\t_\t0\troot\t_\t_\n",
    ],
)
def test_tagged_text_and_conllu_are_flat_trees(text):
    assert converted(text) == "(ROOT (DT The) (NN a/b))\n"


@pytest.mark.parametrize(
    ("broken", "place", "cause"),
    [
        ("( (S (N b))", "2, column 1", "never closed"),
        ("(S\n  (N b)", "2, column 1", "never closed"),
        ("(S (N b\n  (N c))", "2, column 1", "before line 3, column 3"),
        ("(S (N b)))\n  (N c))", "2, column 10", "closes nothing"),
        ("(S (N b) c)", "2, column 10", "no tag of its own"),
        ("(S (N b) (NP) (N c))", "2, column 13", "no tagged word"),
        ("S (N b))", "2, column 1", "outside any tree"),
        ("(S " * 2001 + "(N b)" + ")" * 2001, "2, column 1", "limit of 2,000 levels"),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("good", ["(S (N a))", "( (S\n    (N a)))"])
def test_a_broken_tree_is_placed_and_can_be_skipped(broken, place, cause, good):
    text = f"(S (N a))\n{broken}\n{good}\n{good}\n"
    with pytest.raises(FormatError, match=f"^file, line {place}: .*{cause}"):
        entries_of(text)
    report = Report(skip_bad=True)
    assert [entry.tokens() for entry in entries_of(text, report)] == [["a"]] * 3
    assert len(report.skipped) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("hafen.export", "OA\t500", "OA\t599", "line 7, column 1: the parent 599"),
        ("hafen.export", "#EOS 7\n", "", "line 6, column 1: .* no #EOS"),
        ("hafen.export", "S\t--\t--\t0\n#EOS 7", "S\t--\t--\t500\n#EOS 7", "own ancestors"),
        ("hafen.xml", 'idref="k1_4"', 'idref="k1_2"', "line 7, column 1: .* two parents"),
        ("hafen.xml", "</terminals>", "", "line 9, column 5: the <terminals> .* never closed"),
        ("hafen.xml", "<corpus", '<!DOCTYPE c [<!ENTITY e "x">]><corpus', "not expanded"),
        ("hafen.xml", '<corpus id="', '<!DOCTYPE c SYSTEM "c.dtd"><corpus id="&e;', "not expanded"),
    ],
)
def test_a_broken_graph_is_placed(fixtures, name, old, new, message):
    with pytest.raises(FormatError, match=message):
        entries_of((fixtures / name).read_text("utf-8").replace(old, new))


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return files.source_of("all.zip", data)


def test_a_zip_gives_its_visible_files_under_harmless_names():
    found = files.unpack(
        zipped(**{"../../b": "2", "a/x": "1", "__MACOSX/a/._x": "", ".DS_Store": ""})
    )
    assert [(one.name, [*one.lines()]) for one in found] == [("a/x", ["1\n"]), ("b", ["2\n"])]


def test_a_zip_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(FormatError, match="1 MB unpacked"):
        files.unpack(zipped(a=" " * 2**20, b=" "))


def gives_trees_or_the_error(content, skip_bad):
    try:
        entries = entries_of(content, Report(skip_bad))
    except InputError as error:
        assert isinstance(error, FormatError) or "not an encoding" in str(error)  # noqa: PT017
        return
    for target in WRITABLE:
        written(entries, target)
    if all(entry.format in ("mrg", "psd") for entry in entries):
        assert squeezed(converted(written(entries))) == squeezed(written(entries))


PIECES = [
    "(",
    ")",
    "(S ",
    "(N a)",
    " ",
    "\n",
    "x",
    "/*",
    "*/",
    "(ID ",
    "*T*-1",
    "-",
    "\t",
    "#",
    "é",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=16).map("".join) | st.binary(), st.booleans())
def test_any_input_gives_trees_or_the_error(content, skip_bad):
    gives_trees_or_the_error(content, skip_bad)


@pytest.mark.parametrize("name", [*SAMPLES, "haven.xml", "quay.cgel"])
def test_any_damage_to_a_file_gives_trees_or_the_error(fixtures, name):
    random, text = Random(0), (fixtures / name).read_text("utf-8")
    for trial in range(250):
        at, source = random.randrange(len(text)), random.randrange(len(text))
        patch = random.choice(["", random.choice(PIECES), text[source : source + 30]])
        gives_trees_or_the_error(
            text[:at] + patch + text[at + random.choice([0, 1, 20]) :], trial % 2
        )
