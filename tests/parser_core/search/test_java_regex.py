"""Regular expressions, against the answers of java.util.regex in Java 17."""

import pytest

from parser_core import InputError
from parser_core.search import Deadline, Layout, Sieve, parse_pattern
from tests.parser_core.samples import entry_of
from tests.parser_core.search.test_tregex import indexed

WORDS = ["a", "b", "B", "n", "é", "Þ", "$", "«", "7", "٣", "&", "a.b"]
ENTRIES = [entry_of(f"(TT (TT {word}))") for word in WORDS]


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("[a-z&&[^aeiou]]", "b n"),
        ("[a-a[m-p]]", "a n"),
        ("[^a-z[^a-zé]]", "é"),
        (r"\p{Punct}", "$ &"),
        (r"\p{IsPunctuation}", "« &"),
        (r"\p{Lower}", "a b n"),
        (r"(?U)\p{Lower}", "a b n é"),
        (r"\p{Lu}", "B Þ"),
        (r"\p{InArabic}", "٣"),
        (r"\p{javaUpperCase}", "B Þ"),
        (r"\w", "a b B n 7"),
        (r"(?U)\w", "a b B n é Þ 7 ٣"),
        (r"[\D&&\p{N}]", "٣"),
        ("(?i)[bþ]", "b B"),
        ("(?iu)[bþ]", "b B Þ"),
        ("(?i:A)|B", "a B"),
        (r"\Q$\E|\Qa.\E.", "$ a.b"),
        (r"\x{e9}|\u00de|\0141", "a é Þ"),
        (r"(?<x>a)\.(?!\k<x>).\z", "a.b"),
    ],
)
def test_an_expression_means_what_it_does_in_java(expression, wanted):
    pattern = parse_pattern(f"/^(?:{expression})$/")
    matching = [bool(list(pattern.hits(Layout(entry), Deadline(10)))) for entry in ENTRIES]
    assert [word for word, found in zip(WORDS, matching, strict=True) if found] == wanted.split()
    assert Sieve(pattern).passing(indexed(ENTRIES), Deadline(10)).tolist() == matching


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("[[:alpha:]]", r"Write \p{Alpha}"),
        ("(?x) a", "the flag (?x)"),
        (r"\X", r"has \X"),
        (r"\p{javaMirrored}", r"has \p{javaMirrored}"),
        (r"\p{Nothing}", r"/\p{Nothing}/ is not a regular expression"),
        (r"\y", r"Java has no \y"),
        ("[a&&]", "has &&"),
        ("[a", "never closed"),
        ("(?|a)", "no group (?|"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(expression, message):
    with pytest.raises(InputError) as refusal:
        parse_pattern(f"/{expression}/")
    assert message in str(refusal.value)


def test_an_expression_that_knows_only_english_letters_comes_with_a_caution():
    cautioned = [r"/\w/", "/(?i)þá/", r"/\p{Upper}/"]
    plain = [r"/(?U)\w/", "/(?iu)þá/", "/(?i)the/", r"/\d/"]
    assert [text for text in cautioned + plain if parse_pattern(text).cautions] == cautioned


def test_a_tgrep_pattern_keeps_pythons_meaning():
    assert list(parse_pattern(r"/^\w$/", as_tgrep=True).hits(Layout(ENTRIES[4]), Deadline(10)))
