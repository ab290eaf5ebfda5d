import io
import json
import os
import random

import numpy as np
import pytest

from parser_core import InputError
from parser_core.formats import Options, Report, read, source_of, sources
from parser_core.search import (
    Deadline,
    Index,
    Labels,
    Layout,
    Sieve,
    UnseenTerms,
    index_bytes,
    is_corpussearch,
    parse_coding,
    parse_query,
    query_text,
    read_query,
)
from tests.parser_core.search.plain_corpussearch import PICKING, Plain

SAGA = """
( (IP-MAT (NP-SBJ (PRO-N Hún-hún)) (VBDI sá-sjá) (CODE <P_2>)
          (NP-OB1 (N-A mann-maður) (, ,-,)
                  (CP-REL (WNP-1 0) (C sem-sem)
                          (IP-SUB (NP-SBJ *T*-1) (VBDI kom-koma) (NEG ei-ei))))
          (. .-.))
  (ID SAGA,.1))
( (IP-MAT (CODING a:bc:d) (NP-SBJ (N-N Menn-maður) (CP-REL *ICH*-2)) (VBDI komu-koma)
          (PP (P í-í) (NP (N-A gær-gær))) (PP (P á-á) (NP (N-D sjó-sjór)))
          (CP-REL-2 (C er-er) (IP-SUB (VBDI réru-róa))))
  (ID SAGA,.2))
"""
DEFINITIONS = {"verbs.def": "// Verbs.\nfinite: VBD*|VBP*\nverb:\t$finite|VB\nother: !VB*|NP*\n"}


def trees(text, name="a.psd"):
    return list(read(source_of(name, io.BytesIO(text.encode())), Options(), Report())[1])


def found(query, definitions=DEFINITIONS):
    """List the hits as labels, each with the number of its sentence."""
    pattern = parse_query(query, definitions=definitions)
    return " ".join(
        f"{number}:{tree.text(at)}"
        for number, tree in enumerate(map(Layout, trees(SAGA)), 1)
        for at in pattern.hits(tree, Deadline(5))
    )


@pytest.mark.parametrize(
    ("node", "query", "hits"),
    [
        ("IP*", "(NEG exists)", "1:IP-SUB"),
        ("$ROOT", "(NEG EXISTS)", "1:IP-MAT"),
        ("$METAROOT", "(NEG exists)", "1:"),
        ("IP*", "(!NEG exists)", "2:IP-MAT 2:IP-SUB"),
        ("IP*", "(IP* idominates !NP-SBJ)", "2:IP-SUB"),
        ("IP*", "(!IP-MAT iDoms NP-SBJ)", "1:IP-SUB"),
        ("IP*", "(!NP* Doms VBDI)", "1:IP-MAT 2:IP-MAT 2:IP-SUB"),
        ("IP*", "(!NP-SBJ hasSister VBDI)", "2:IP-SUB"),
        ("IP*", "(!NP-SBJ iPres VBDI)", "2:IP-MAT"),
        ("IP*", "(!NEG Pres PP)", "2:IP-MAT"),
        ("$METAROOT", "(VBDI Precedes !NEG)", "2:"),
        ("IP*", "(VBDI iPrecedes NP-OB1)", "1:IP-MAT"),
        ("IP*", "(IP* iDomsLast NP-OB1)", "1:IP-MAT"),
        ("IP*", "(IP* iDomsNum 3 NP-OB1|NEG)", "1:IP-MAT 1:IP-SUB"),
        ("NP*", "(NP* domsWords 4)", "1:NP-OB1"),
        ("IP*", "(IP* iDomsTotal<2)", "2:IP-SUB"),
        ("IP*", "(IP* iDoms [1]PP) AND (IP* iDoms [2]PP)", "2:IP-MAT"),
        ("IP*", "(PP iDoms P) AND (P iDoms í-í) AND (PP iDomsMod NP N-D)", ""),
        ("IP*", "(IP* iDoms NEG) OR (IP* iDoms PP) AND (IP* iDoms NP-OB1)", "1:IP-SUB"),
        ("IP*", "(IP* iDoms VBDI) AND ((IP* iDoms NEG) OR (IP* iDoms PP))", "1:IP-SUB 2:IP-MAT"),
        ("IP*", "(IP* iDoms NP-SBJ) AND NOT (NEG exists)", "1:IP-MAT 2:IP-MAT"),
        ("CP*", r"(WNP* sameIndex \*T\**)", "1:CP-REL"),
        ("NP*", r"(CP-REL iDomsViaTrace \*ICH* IP-SUB)", "2:NP-SBJ"),
        ("IP*", "(*.2 inID) AND (IP* iDoms VBDI)", "2:IP-MAT 2:IP-SUB"),
        ("IP*", "(!*.2 inID)", "1:IP-MAT"),
        ("IP*", "(CODING column 2 b*)", "2:IP-MAT"),
        ("IP*", "(CODING col 2 !b)", "2:IP-MAT"),
        ("IP*", "(CODING column 1 *d)", ""),
        ("V*", "(V* iDoms kom)", ""),
        ("V*", "(V* iDoms [Kk]om.-*)", "2:VBDI"),
        ("WNP*", "(WNP-# iDoms \\0)", "1:WNP-1"),
        ("IP*", "(IP* iDoms {1}[1]verb) AND ([1]verb iDoms *-róa)", "2:IP-SUB"),
        ("IP*", "(IP* iDoms other)", ""),
        ("IP*", "(IP* iDoms NEG|[2]PP)", "1:IP-SUB 2:IP-MAT"),
        ("IP* ignore_nodes: null", "(VBDI iPrecedes CODE)", "1:IP-MAT"),
        ("IP* add_to_ignore: NEG", "(IP* iDomsLast VBDI)", "1:IP-SUB 2:IP-SUB"),
        ("IP* ignore_words: null", "(IP-SUB domsWords 3)", "1:IP-SUB"),
    ],
)
def test_a_query_finds_the_boundaries_in_which_it_holds(node, query, hits):
    assert found(f"define: def/verbs.def\nnode: {node}\nquery: {query}") == hits


def test_with_no_boundary_the_first_argument_is_the_hit():
    assert found("IP* iDoms NP-OB1") == "1:IP-MAT"
    assert found("(VBDI hasSister PP) AND (PP iDoms NP)") == "2:VBDI"


def test_comments_remarks_printing_commands_and_preferences_are_read():
    text = (
        "\ufeff// node: NP\r/* query: (X exists)\r */ begin_remark:\rquery: no\rend_remark\r"
        "copy_corpus:t\rprint_indices: FALSE\rnodes_only: t\rquery: (IP* // a note\r iDoms finite)"
    )
    files = {**DEFINITIONS, "own.prf": "node: IP-SUB\ndefine: verbs.def"}
    assert found(text, files) == "1:IP-SUB 2:IP-SUB"
    assert parse_query(text, definitions=files).files == files


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "latin-1", "mac-roman"])
def test_a_query_file_may_be_in_an_old_encoding(codec):
    text = "query: (V* iDoms sá-sjá|réru-róa|fóru-fara)"
    assert query_text(text.encode(codec), "a.q") == text
    assert query_text("ÞAR".encode("latin-1"), "a.q") == "ÞAR"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("node: IP\nquery: (A neighborhood 2 B)", "“neighborhood” is not a search function"),
        ("(A iDomz B)", "“iDomz” is not a search function"),
        ("make_lexicon: t", "“make_lexicon:” is not supported"),
        ("nodes: IP\nquery: (A exists)", "“nodes:” is not a command"),
        ("query: (A exists)\nsort_hits: t", "sort_hits"),
        ("query: ({1}A exists)\nraze_node{1}:", "“raze_node” is not a revision command"),
        ("query: ({1}A exists)\ndelete_node{2}:", "no argument is flagged {2}"),
        ("query: ({1}A exists)\nadd_leaf_after{1}: C 0", "followed by a leaf"),
        ("query: (!A iDomsTotal 2)", "first argument of iDomsTotal"),
        ("query: (!A iDoms !B)", "only one argument"),
        ("query: NOT (A iDoms B)", "NOT needs a boundary"),
        ("query: (A iDoms B) and (A iDoms C)", "AND, OR"),
        ("query: (A iDoms [Bb)", "is not complete"),
        ("define: gone.def\nquery: (A exists)", "gone.def was not found"),
        ("define: loop.def\nquery: (A exists)", "refers to itself"),
        ("node: IP*", "it has no query"),
        ("append_label{1}: -X", "it has no query"),
        ("node: IP*\n(A iDoms B)", "needs “query:” before it"),
        ("query: (A iDomsMod {1}B C)\ndelete_node{1}:", "flag on the middle argument of iDomsMod"),
        ("query: " + " AND ".join(["((A exists) OR (B exists))"] * 9), "the limit is 100"),
        (" AND ".join(f"([{n}]* iPres [{n + 1}]*)" for n in range(50)), "too many calls"),
        ("query: " + "(" * 500, "the limit is 20"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(text, named):
    with pytest.raises(InputError) as error:
        parse_query(text, definitions={"loop.def": "a: $b\nb: $a"})
    assert named in str(error.value)


@pytest.mark.parametrize(
    ("query", "caution"),
    [
        ("(IP* iDoms CODE)", "CODE is among the ignored nodes"),
        ("(NP-[1-3] exists)", "no ranges"),
        ("(NP Precedes !VB)", "finds nothing in a tree that ends with an ID"),
        ("(IP* iDoms NP) AND ((IP* iDoms VB) OR (NP iDoms N))", "by their places"),
        ("([1]IP* iDoms [2]IP*) AND ([2]IP* iDoms NP)", "can match nothing"),
    ],
)
def test_an_answer_that_may_surprise_comes_with_a_caution(query, caution):
    assert caution in parse_query(f"node: IP*\nquery: {query}").cautions[0]


def test_a_wildcard_is_not_taken_for_an_ignored_star():
    assert not parse_query(r"ignore_nodes: \** query: (IP iDoms *-SBJ)").cautions
    assert parse_query(r"ignore_nodes: \** query: (NP iDoms \*T*)").cautions


def test_labels_that_no_tree_has_are_named():
    unseen = UnseenTerms(parse_query("(IP* iDoms NP-OBJ|NP-OB1) AND (V* iDoms koma)"))
    for entry in trees(SAGA):
        unseen.look_in(Layout(entry), Deadline(1))
    [warning] = unseen.warnings()
    assert warning.startswith("No tree has a label or word that matches NP-OBJ or koma. A word")


def test_the_language_is_recognised():
    for text in ("IP* iDoms NP", "(NEG exists)", "NEG precedes VB", "// Hm.\nnode:IP query: x"):
        assert is_corpussearch(text), text
    for text in ("nothing exists", "BUT God exists", "VP < (VBZ < exists)", "my query: why"):
        assert not is_corpussearch(text), text
    assert found("IP-SUB !< exists") == "1:IP-SUB 2:IP-SUB"


def test_a_coding_query_gives_each_boundary_the_first_code_that_holds():
    coding = parse_coding(
        "node: IP*\ncoding_query:\n// The subject.\n2: { \\1900: (*.1 inID) }\n"
        "1: {\n trace: (IP* iDoms NP-SBJ) AND (NP-SBJ iDoms \\**)\n"
        " overt: (IP* iDoms NP-SBJ)\n none: ELSE\n}"
    )
    rows = [
        ":".join(coding.row(tree, at, Deadline(1)))
        for tree in map(Layout, trees(SAGA))
        for at in coding.pattern.hits(tree, Deadline(1))
    ]
    assert (coding.columns, rows) == (("1", "2"), ["overt:1900", "trace:1900", "overt:_", "none:_"])


def test_a_long_query_is_read():
    codes = "".join(f"c{n}: (IP* iDoms {'NO-SUCH-LABEL|' * 40}X)\n" for n in range(70))
    text = f"node: IP*\ncoding_query:\n1: {{ {codes} last: (IP* iDoms PP) }}"
    assert len(text) > 40_000
    assert parse_coding(text).row(Layout(trees(SAGA)[1]), 1, Deadline(5)) == ["last"]
    branches = (f"(IP* iDoms VBDI) AND (IP* iDoms X{n}|NEG)" for n in range(40))
    assert found(f"node: IP*\nquery: {' OR '.join(branches)}") == "1:IP-SUB"


def test_reading_a_column_warns_if_no_tree_has_been_coded():
    unseen = UnseenTerms(parse_query("(CODING column 1 a)"))
    unseen.look_in(Layout(trees(SAGA)[0]), Deadline(1))
    assert unseen.warnings() == ["No tree has a label or word that matches CODING."]


def random_tree(chance, depth=0):
    label = chance.choice(["A", "A", "B", "C", "A-1", "B-1", "X"])
    if depth and chance.random() < depth / 3.5:
        return f"({label} {chance.choice('aabx')})"
    return (
        f"({label} {' '.join(random_tree(chance, depth + 1) for _ in range(chance.randint(1, 3)))})"
    )


def random_call(chance):
    names = ["A*", "A*", "B*", "B*", "[1]A*", "[2]A*", "C|B", "a", "*"]
    x, y, number = chance.choice(names), chance.choice(names), str(chance.randint(1, 3))
    beside = ["hasSister", "Precedes", "iPrecedes", "cCommands"]
    function = chance.choice(["iDoms"] * 4 + ["Doms", "iDomsMod", *PICKING, *beside, *"0123"])
    if function.isdigit():
        counting = chance.choice(["iDomsTotal", "domsWords"]) + chance.choice(["", "<", ">"])
        return (x, *chance.choice([["exists"], ["isRoot"], [counting, number], [counting, number]]))
    if function not in ("Precedes", "cCommands") and chance.random() < 0.25:
        y = f"!{chance.choice('ABC')}*|{chance.random():.3f}"  # never the same instance
    elif function in ("iDoms", "iDomsFirst", "iDomsMod", "sameIndex") and chance.random() < 0.15:
        x = "!A*"
    return x, function, *{"iDomsMod": ["A*|C"], "iDomsNumber": [number]}.get(function, []), y


def written(query):
    if query[0] == "AND":
        return " AND ".join(map(written, query[1:]))
    return f"NOT {written(query[1])}" if query[0] == "NOT" else f"({' '.join(query)})"


def test_the_matcher_the_sieve_and_plain_loops_agree_on_random_queries():
    chance = random.Random(28)
    entries = trees("\n".join(f"( {random_tree(chance)} (ID t{n}))" for n in range(8)))
    layouts, index = (
        [*map(Layout, entries)],
        Index.from_bytes(index_bytes(([], e) for e in entries)),
    )
    exact = matching = 0
    for _ in range(int(os.environ.get("IPPANN_TEST_QUERIES", 150))):
        calls = [random_call(chance) for _ in range(chance.randint(1, 3))]
        query = ("AND", *(("NOT", call) if chance.random() < 0.1 else call for call in calls))
        node = chance.choice(["A*", "A*|B*", "$ROOT", "$ROOT|C", "*"])
        text = f"node: {node} ignore_nodes: X|x|ID ignore_words: X|x|ID query: {written(query)}"
        pattern, deadline = parse_query(text), Deadline(60)
        hits = [list(pattern.hits(tree, deadline)) for tree in layouts]
        assert hits == [Plain(tree, node, "X|x|ID").hits(query) for tree in layouts], text
        assert hits == [list(Labels(tree).hits(pattern, deadline)) for tree in layouts], text
        wanted = {start + at for start, own in zip(index.starts, hits, strict=False) for at in own}
        sieve = Sieve(pattern)
        sifted = set(np.flatnonzero(sieve.nodes(index, deadline)))
        assert sifted == wanted if sieve.is_exact else sifted >= wanted, text
        exact, matching = exact + sieve.is_exact, matching + bool(wanted)
    assert min(exact, matching) > 60


def test_queries_find_what_corpussearch_found_in_icepahc(corpora):
    [source] = sources([corpora / "treebanks/icepahc/dev/1888.grimur.nar-fic.psd"])
    entries = list(read(source, Options(), Report())[1])
    layouts, index = (
        [*map(Layout, entries)],
        Index.from_bytes(index_bytes(([], e) for e in entries)),
    )
    answers = json.loads((corpora / "corpussearch/expected.json").read_text("utf-8"))
    assert len(answers) >= 28
    for name, wanted in answers.items():
        text, definitions = read_query(corpora / "corpussearch" / name)
        pattern, deadline = parse_query(text, definitions=definitions), Deadline(60)
        hits = np.array([len(list(pattern.hits(tree, deadline))) for tree in layouts])
        ids = [entries[at].identifier for at in np.flatnonzero(hits)]
        assert {"hits": hits.sum(), "sentences": ids} == wanted, name
        assert Sieve(pattern).passing(index, deadline)[hits > 0].all(), name
