"""The matcher against a definition of each relation, and the sieve against the matcher."""

import json
from random import Random

import pytest

from parser_core import InputError
from parser_core.formats import Entry, Node, descendants, one_line
from parser_core.search import (
    Deadline,
    Index,
    Layout,
    Sieve,
    TooSlowError,
    index_bytes,
    is_only_tgrep,
    parse_pattern,
    tgrep,
)
from tests.parser_core.samples import entries_of, entry_of

SAGA = """( (IP-MAT (NP-SBJ-1 (NPR-N Ása-ása)) (CODE {COM:check_this}) (VBDI hafði-hafa)
  (NP-OB1 (N-A skip-skip) (CP-REL (WNP-2 0) (C sem-sem) (IP-SUB (NP-SBJ *T*-2) (VBDI sökk-sökkva))))
  (. .-.)) (ID SAGA,1.7))"""
NEGRA = """#BOS 7\t%% doubtful
Darüber\tdarüber\tPROAV\t--\tMO\t500
muss\tmüssen\tVMFIN\t3.Sg\tHD\t501
nachgedacht\tnachdenken\tVVPP\t--\tHD\t500
#500\t--\tVP\t--\tOC\t501
#501\t--\tS\t--\t--\t0
#EOS 7
"""


def random_entry(random, crossing):
    def node(depth):
        if not depth or random.random() < 0.35:
            return Node(random.choice("TU"), random.choice("xy"))
        below = [node(depth - 1) for _ in range(random.choice([1, 1, 2, 2, 3]))]
        return Node(random.choice("AB"), children=below)

    entry = Entry(
        Node(random.choice(["S", ""]), children=[node(3), node(2)][: random.randint(1, 2)])
    )
    leaves = entry.leaves()
    for order, leaf in enumerate(random.sample(leaves, len(leaves)) if crossing else ()):
        leaf.order, entry.discontinuous = order, True
    return entry


class Definitions:
    """A node is its path from the root, with sisters counted in the order of their first words."""

    def __init__(self, entry):
        places, self.labels, self.words = {n: at for at, n in enumerate(entry.leaves())}, {}, {}

        def words(node):
            return sorted(places[n] for n in descendants(node) if n in places)

        def visit(node, path):
            self.labels[path], self.words[path] = node.label, words(node)
            if node.word:
                self.labels[*path, 0], self.words[*path, 0] = node.word, words(node)
            for at, child in enumerate(sorted(node.children, key=words)):
                visit(child, (*path, at))

        visit(entry.root, ())

    def holds(self, sign, a, b):
        if sign in REVERSED:
            return self.holds(REVERSED[sign], b, a)
        labels, x, y = self.labels, self.words[a], self.words[b]
        above, child = len(a) < len(b) and b[: len(a)] == a, bool(b) and b[:-1] == a
        sisters = bool(a and b) and a != b and a[:-1] == b[:-1]
        is_word_below = above and (*b, 0) not in labels
        between = [b[:n] for n in range(len(a) + 1, len(b))]
        return {
            "<": lambda: child,
            "<<": lambda: above,
            "<,": lambda: b == (*a, 0),
            "<2": lambda: b == (*a, 1),
            "<3": lambda: b == (*a, 2),
            "<-": lambda: child and (*a, b[-1] + 1) not in labels,
            "<-2": lambda: child and (*a, b[-1] + 1) in labels and (*a, b[-1] + 2) not in labels,
            "<:": lambda: child and (*a, 1) not in labels,
            "<<,": lambda: above and not any(b[len(a) :]),
            "<<-": lambda: above and x[-1] in y,
            "<<:": lambda: above and all((*n, 1) not in labels for n in [a, *between]),
            "<<<": lambda: is_word_below,
            "<<<1": lambda: is_word_below and y == x[:1],
            "<<<2": lambda: is_word_below and y == x[1:2],
            "<<<-2": lambda: is_word_below and y == x[-2:-1],
            "<=": lambda: child or a == b,
            "<+(A)": lambda: above and all(labels[n] == "A" for n in between),
            "$": lambda: sisters,
            "$+": lambda: sisters and a[-1] + 1 == b[-1],
            "$++": lambda: sisters and a[-1] < b[-1],
            ".": lambda: x[-1] + 1 == y[0],
            "..": lambda: x[-1] < y[0],
            ".+(T)": lambda: x[-1] < y[0] and set(range(x[-1] + 1, y[0])) <= self._under("T"),
            "==": lambda: a == b,
            ":": lambda: True,
        }[sign]()

    def _under(self, tag):
        return {self.words[path][0] for path, label in self.labels.items() if label == tag}


DOWNWARD = ["<", "<<", "<,", "<2", "<3", "<-", "<-2", "<:", "<<,", "<<-", "<<:", "<+(A)"]
REVERSED = {sign.replace("<", ">"): sign for sign in DOWNWARD}
REVERSED |= {"$-": "$+", "$--": "$++", ",": ".", ",,": "..", ",+(T)": ".+(T)"}
SIGNS = [*REVERSED, *REVERSED.values(), "$", "==", ":", "<<<", "<="]
ENTRIES = [random_entry(Random(seed), crossing=seed % 3 == 0) for seed in range(24)]


def hits(pattern, entry):
    return list(parse_pattern(pattern).hits(Layout(entry), Deadline(10)))


def found(pattern, text):
    tree = Layout(entry := entry_of(text))
    return [tree.text(at) for at in hits(pattern, entry)]


def indexed(entries):
    return Index.from_bytes(index_bytes((e.tokens() if e else ["bare"], e) for e in entries))


@pytest.mark.parametrize("sign", [*SIGNS, "<<<1", "<<<2", "<<<-2"])
def test_each_relation_holds_of_just_the_pairs_that_its_definition_gives(sign):
    pattern, pairs = parse_pattern(f"__ {sign} __=b"), 0
    for entry in ENTRIES[:12]:
        truth = Definitions(entry)
        paths = list(truth.labels)
        matches = pattern.matches(Layout(entry), Deadline(10))
        wanted = [(a, b) for a in paths for b in paths if truth.holds(sign, a, b)]
        assert sorted((paths[a], paths[bound["b"]]) for a, bound in matches) == wanted
        pairs += len(wanted)
    assert pairs


def random_pattern(random, signs, labels, depth=2):
    def condition():
        target = random_pattern(random, signs, labels, depth - 1)
        return f"{random.choice(['', '', '!'])}{random.choice(signs)} ({target})"

    if not depth or (depth == 1 and random.random() < 0.5):
        return random.choice(labels)
    conditions = [condition() for _ in range(random.randint(1, 2))]
    return f"{random.choice(labels)} {random.choice([' ', ' | ']).join(conditions)}"


def test_the_sieve_passes_just_the_trees_that_match():
    random, entries = Random(0), [None, *ENTRIES[:10], None, *ENTRIES[10:], None]
    labels = [
        "A",
        "B",
        "T",
        "U",
        "x",
        "__",
        "!A",
        "A|T",
        "/^[^AB]$/",
        "/\\p{Ll}/",
        "/^$/",
        "_ROOT_",
    ]
    patterns = [f"{a} {s} {b}" for s in SIGNS for a, b in ("AB", "TA", "BU", "TU", "xT", "Ay")]
    patterns += [random_pattern(random, SIGNS, labels) for _ in range(300)]
    index, trees = indexed(entries), [entry and Layout(entry) for entry in entries]
    for text in [*patterns, *labels, "A < T | B < U", "A ?< T", "A <... {T ; B}"]:
        sieve = Sieve(pattern := parse_pattern(text))
        wanted = [bool(tree and list(pattern.hits(tree, Deadline(10)))) for tree in trees]
        assert (sieve.is_exact, sieve.passing(index, Deadline(10)).tolist()) == (True, wanted), text


@pytest.mark.parametrize(
    "text",
    [
        *("__=a < ~a", "A=a !<< ~a", "A < (T=t $ (T !== =t))", "/(.)/#1%v !< /(.)/#1%v"),
        *("A <<<2 x", "A !<<<1 x", "A <# T", "x >># B"),
    ],
)
def test_a_sieve_that_cannot_be_exact_says_so_and_loses_no_tree(text):
    sieve = Sieve(parse_pattern(text))
    passing = sieve.passing(indexed(ENTRIES), Deadline(10))
    matching = [at for at, entry in enumerate(ENTRIES) if hits(text, entry)]
    assert (sieve.is_exact, bool(matching), passing[matching].all()) == (False, True, True)


@pytest.mark.parametrize(
    ("pattern", "text", "wanted"),
    [
        ("NP", SAGA, []),
        ("@NP", SAGA, ["NP-SBJ-1", "NP-OB1", "NP-SBJ"]),
        ("@N|NPR > !@IP", SAGA, ["NPR-N", "N-A"]),
        ("/^NP-SBJ/ < /^\\*T/", SAGA, ["NP-SBJ"]),
        ("__ < 0", SAGA, ["WNP-2"]),
        ("/^W.*-(\\d+)$/#1%i $ (@IP << /^\\*T\\*-(\\d+)/#1%i)", SAGA, ["WNP-2"]),
        ("/^NP.*-(\\d+)$/#1%i $ (__ << /^\\*T\\*-(\\d+)/#1%i)", SAGA, []),
        ("VBDI < {lemma:hafa}", SAGA, ["VBDI"]),
        ("{lemma:/^s/|ása}", SAGA, ["Ása", "skip", "sem", "sökk"]),
        ("/-hafa$/", SAGA, ["hafði"]),
        ("/kva$/", SAGA, []),
        ("@IP $ (ID < /^SAGA,1/)", SAGA, ["IP-MAT"]),
        ("{comment:/check this/}", SAGA, ["CODE"]),
        ('{empty:"(NP-SBJ *T*)"}', SAGA, ["NP-SBJ"]),
        ("{function:SBJ} !> IP-MAT", SAGA, ["NP-SBJ"]),
        ('"." > __', SAGA, [".", "."]),
        ("_ROOT_ < ID", SAGA, [""]),
        ("__ !> __", SAGA, [""]),
        ("!IP-MAT < @IP !> __", SAGA, [""]),
        ("@ADVP", "(S (ADVP|PRT (R up)) (ADVP^S (R on)) (ADVPX (R in)))", ["ADVP|PRT", "ADVP^S"]),
        ("@N", "(NP (N^N^SG skip) (N_X a) (N#x b) (NS c))", ["N^N^SG", "N_X", "N#x"]),
        ("@NP_SBJ", "(S (NP_SBJ-1 (N a)) (NP_OBJ (N b)))", ["NP_SBJ-1"]),
        ("@-NONE- < @*T*", "(S (NP (-NONE- *T*-1)) (V go))", ["-NONE-"]),
        ("@N=a $ @~a", "(NP (N^SG a) (N^PL b) (V c))", ["N^SG", "N^PL"]),
        ("@IP [< CODE | < C] & < VBDI", SAGA, ["IP-MAT"]),
        ("@CP <... {@WNP ; C ; @IP}", SAGA, ["CP-REL"]),
        ("@CP <... {@WNP ; C}", SAGA, []),
        ("@IP < @NP=n : =n < @CP", SAGA, ["IP-MAT"]),
        ("PROAV-MO . @VMFIN !. @VVPP", NEGRA, ["PROAV-MO"]),
        ("{morph:/Sg/}", NEGRA, ["VMFIN-HD"]),
        ("{id:7} == {comment:doubtful}", NEGRA, [""]),
        ("NP < PRP$", "(NP (PRP$ its) (-LRB- -LRB-))", ["NP"]),
        ("PRP$ $+ (__ < -LRB-)", "(NP (PRP$ its) (-LRB- -LRB-))", ["PRP$"]),
        ("D$ N", "(NP (D a) (N b))", ["D"]),
        ("-NONE- < *", "(S (NP (-NONE- *)) (NP (-NONE- *U*)) (V go))", ["-NONE-"]),
    ],
)
def test_descriptions_reach_all_that_a_file_says(pattern, text, wanted):
    assert found(pattern, text) == wanted
    sieve = Sieve(parse_pattern(pattern))
    if sieve.is_exact:
        assert sieve.passing(indexed(entries_of(text)), Deadline(10)).tolist() == [bool(wanted)]


def test_a_match_names_every_node_that_takes_part_and_none_that_is_denied():
    tree = Layout(entry_of(SAGA))
    pattern = parse_pattern("@IP < (@NP=subject < /^\\*T/) !< CODE ?< Z")
    (at,) = pattern.hits(tree, Deadline(10))
    nodes = pattern.matched_nodes(tree, at, Deadline(10))
    wanted = {"IP-SUB": "", "NP-SBJ": "subject", "*T*-2": ""}
    assert {tree.text(node): name for node, name in nodes.items()} == wanted


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_what_is_not_left_to_nltk_has_the_answers_that_nltk_gave():
    signs = ["<", ">", "<<", ">>", "<,", "<-", "<2", ">-2", "<:", "<<,", "<<:", "$", "$.", "$,,"]
    entries = [entry for entry in ENTRIES if not entry.discontinuous]
    from nltk.tgrep import tgrep_compile

    from parser_core.search.tgrep import _parented

    random = Random(1)
    for _ in range(40):
        text = random_pattern(random, [*signs, ".", ",,"], ["A", "B", "T|U", "/^[AT]/", '"B"'])
        assert not is_only_tgrep(text), text
        theirs = tgrep_compile(text)
        for entry in entries:
            tree, nodes = Layout(entry), list(descendants(entry.root))
            wanted = [nodes[at] for at, node in _parented(entry.root) if theirs(node)]
            assert [tree.nodes[at] for at in hits(text, entry)] == wanted, (
                text,
                one_line(entry.root),
            )


def test_patterns_that_tregex_reads_otherwise_are_left_to_nltk():
    own = ["* < T", "A < T | U", "A; B", 'i@"x"', "N(0,)", "A <' T", "A % B", "@ M A; @M"]
    assert all(map(is_only_tgrep, own))
    assert not any(map(is_only_tgrep, ["@NP < /^\\*; x/", "A < T | < U", "*T*-1 > __"]))
    rows = [(1, json.dumps(entry_of("(S (A (T x)) (B (U y)))").to_json()))]
    assert tgrep("* < T | U", rows, 9, 30).matches == {1: [1, 3]}


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("", "first there should be a node"),
        ("NP <", "after “NP <” there should be a node"),
        ("NP VP", "should be a relation, like < or \\$, not “VP”"),
        ("NP < (PP < IN", "should be a “\\)”"),
        ("NP < PP)", "closes nothing"),
        ("/^NP", "no closing “/”"),
        ("/(NP/", "not a regular expression"),
        ("/((a{999}){999}){999}/", "repeats more than"),
        ("NP=a < NP=a", "two nodes are named a"),
        ("NP !< PP=p", "must not be there"),
        ("NP < =n", "no node has been named n"),
        ("@NP-SBJ", "Try /\\^NP-SBJ/"),
        ("NP#1%x", "must follow a regular expression"),
        ("NP <0 D", "counted from 1"),
        ("NP <<<0 D", "counted from 1"),
        ("(" * 99 + "A" + ")" * 99, "levels of brackets"),
        ("A" + " < B" * 101, "100 relations"),
    ],
)
def test_a_mistake_gets_a_plain_message(pattern, message):
    with pytest.raises(InputError, match=message):
        parse_pattern(pattern)


def test_no_text_makes_the_reader_fail_in_any_other_way():
    random, pieces = Random(2), [*'()[]{}<>$.,:;!?@=~|&/\\"#% A1-_', "__", "<+", "=a", "/(.)/"]
    for _ in range(3000):
        try:
            hits("".join(random.choices(pieces, k=random.randint(1, 7))), ENTRIES[1])
        except InputError as error:
            assert "cannot be used" in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    "text", ["/^(a|aa)+$/", "/^(\\p{L}|aa)+$/", "N $ (N $ (N $ (N $ (N $ Z))))"]
)
def test_a_pattern_that_runs_away_is_stopped(text):
    entry, pattern = entry_of(f"(S {'(N a) ' * 80} (V {'a' * 80}!))"), parse_pattern(text)
    with pytest.raises(TooSlowError):
        list(pattern.hits(Layout(entry), Deadline(0.1)))
    if text[0] == "/":
        with pytest.raises(TooSlowError):
            Sieve(pattern).passing(indexed([entry]), Deadline(0.1))
