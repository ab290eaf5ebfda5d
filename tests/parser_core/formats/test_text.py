import sys
import tracemalloc
import unicodedata
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_core import InputError, load_model
from parser_core.formats import Report, TextOptions, read_text, read_tokenised
from parser_core.formats.running_text.paragraphs import INVISIBLE, LIGATURES, MENDED
from parser_core.formats.running_text.unspaced import BY_CHARACTER
from parser_core.model import vocabulary_of


def cut(text, language="", report=None, vocabulary=None):
    """Spaces between tokens, and a bar between sentences."""
    options = TextOptions(language, vocabulary or {})
    return " | ".join(map(" ".join, read_text(text.split("\n"), options, report)))


@pytest.fixture
def no_segmenter(monkeypatch):
    monkeypatch.setitem(sys.modules, "icu4py.breakers", None)


@pytest.mark.parametrize("language", ["en", ""])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Lee didn't go. She stayed.", "Dr. Lee did n't go . | She stayed ."),
        ("It costs $3.50 (see Fig. 2).", "It costs $ 3.50 ( see Fig. 2 ) ."),
        ("“It’s late,” she said.", "“ It ’s late , ” she said ."),
        ('He said "no". "Fine." We left.', 'He said " no " . | " Fine . " | We left .'),
        ("“Now?” she asked. “Now!” Tom cried.", "“ Now ? ” she asked . | “ Now ! ” Tom cried ."),
        (
            "Try No. 9. I said no. Ann did not mind.",
            "Try No. 9 . | I said no . | Ann did not mind .",
        ),
        ("Well . . . maybe. Oh… It broke.", "Well ... maybe . | Oh … | It broke ."),
        ("The U.K. Navy left the U.K. It sank.", "The U.K. Navy left the U.K. | It sank ."),
        ("J. A. Bell took vitamin C. It helped.", "J. A. Bell took vitamin C . | It helped ."),
        ("We met Jan. He left on Jan. 5.", "We met Jan . | He left on Jan. 5 ."),
        ("It sank.[3] Nobody drowned.Good.", "It sank . [ 3 ] | Nobody drowned . | Good ."),
        ("i like it. we cannot go", "i like it . | we can not go"),
        ("1. Boil the boys' eggs at 6:30pm.", "1. Boil the boys ' eggs at 6:30 pm ."),
        ("(At www.a.org/x_(y)?p=1&q=2.) Or AT&T.", "( At www.a.org/x_(y)?p=1&q=2 . ) | Or AT&T ."),
        ("Write to a.b+c@ship.example, @ada.", "Write to a.b+c@ship.example , @ada ."),
    ],
)
def test_english_is_cut_with_its_language_named_or_not(text, language, expected):
    assert cut(text, language) == expected


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("de", "Am 9. Mai kam z. B. Eva bzw. Udo.", "Am 9. Mai kam z. B. Eva bzw. Udo ."),
        ("de", "Er wurde 40. Dann ging er.", "Er wurde 40 . | Dann ging er ."),
        ("de", "„Wer?“, rief sie. »Ich.« Gut.", "„ Wer ? “ , rief sie . | » Ich . « | Gut ."),
        ("fr", "« Où va-t-il ? » dit-elle. « Là. » Bon.",
         "« Où va -t-il ? » dit -elle . | « Là . » | Bon ."),
        ("fr", "Aujourd'hui, M. Roy n'a qu'un rendez-vous.",
         "Aujourd'hui , M. Roy n' a qu' un rendez-vous ."),
        ("fr", "En 52 av. J.-C., 12 500 sont-ils là ?",
         "En 52 av. J.-C. , 12\u00a0500 sont -ils là ?"),
        ("fr", "Né en 9 av. J.-C. Rome a 20 °C.", "Né en 9 av. J.-C. | Rome a 20 °C ."),
        ("es", "¿Vino el Sr. Paz? ¡A EE. UU. no!", "¿ Vino el Sr. Paz ? | ¡ A EE. UU. no !"),
        ("it", "Un po' dell'acqua al Dott. Neri.", "Un po' dell' acqua al Dott. Neri ."),
        ("is", "Hann kom 5. maí, sbr. Jón. Já.", "Hann kom 5. maí , sbr. Jón . | Já ."),
        ("nl", "De auto's van in- en uitvoer.", "De auto's van in- en uitvoer ."),
        ("quc", "Ri ch'at k'o. L'al.", "Ri ch'at k'o . | L'al ."),
        ("", "Im 12. Jahrhundert usw. war’s so.", "Im 12. Jahrhundert usw. war ’s so ."),
        ("", "L’eau qu’on boit.", "L’ eau qu’ on boit ."),
        ("", "Жил в г. Омске. Да.", "Жил в г. Омске . | Да ."),
        ("", "Πού είσαι; Εδώ.", "Πού είσαι ; | Εδώ ."),
        ("", "नाव आई। वह गई।", "नाव आई । | वह गई ।"),
        ("", "أين أنت؟ هنا، الآن. وہ آیا۔ ہاں", "أين أنت ؟ | هنا ، الآن . | وہ آیا ۔ | ہاں"),
        ("", "[þ]æt sc(i)p· ⁊ cyn⟨ing⟩ (here)", "[þ]æt sc(i)p · ⁊ cyn⟨ing⟩ ( here )"),
        ("", "ᚠᚢ ḫa₂-ar x\u0304 می\u200cروم", "ᚠᚢ ḫa₂-ar x\u0304 می\u200cروم"),
    ],
)  # fmt: skip
def test_each_language_is_cut_by_its_own_conventions(language, text, expected):
    assert cut(text, language) == expected


def test_chinese_is_segmented_as_in_its_treebanks():
    report = Report()
    text = "“船來了嗎？”他問。特朗普在2016年有一個朋友。“是的。”我們不知道，約3%。"
    assert cut(text, "zh-Hant", report) == (
        "“ 船 來 了 嗎 ？ ” 他 問 。 | 特朗普 在 2016 年 有 一 個 朋友 。 | “ 是 的 。 ” | "
        "我們 不 知道 ， 約 3% 。"
    )
    assert not report.notes


def test_japanese_and_thai_are_segmented():
    assert (
        cut("「猫だ。」と彼は言う。海は広い。") == "「 猫 だ 。 」 と 彼 は 言う 。 | 海 は 広い 。"
    )
    assert cut("แมวกินปลา") == "แมว กิน ปลา"


def test_without_the_segmenter_each_character_is_a_token_and_that_is_said(no_segmenter):
    report = Report()
    assert cut("大船来了。OK好", "zh", report) == "大 船 来 了 。 | OK 好"
    assert report.counts == {BY_CHARACTER: 4}


LONG = "It was late in the autumn of that year when the harbour master asked"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A title\nThe text starts\nhere.\n\nMore", "A title | The text starts here . | More"),
        (f"{LONG}\nCaptain Roe to stay.", f"{LONG} Captain Roe to stay ."),
        (f"{LONG} Mr.\nRoe.", f"{LONG} Mr. Roe ."),
        ("It is the boat of\nCaptain Roe.", "It is the boat of Captain Roe ."),
        (
            "Seven Winters Among the Lighthouse Keepers of the Western Isles\nKeepers sleep.",
            "Seven Winters Among the Lighthouse Keepers of the Western Isles | Keepers sleep .",
        ),
        (f"{LONG} for\n• rope\n• tar", f"{LONG} for | • rope | • tar"),
        ("He left.\nShe is in the U.S.\nRoe is not.",
         "He left . | She is in the U.S. | Roe is not ."),
        ("well i went\nand she stayed", "well i went | and she stayed"),
        (f"{LONG} Roe\nAnn Roe {LONG}\n" * 6, " | ".join([f"{LONG} Roe | Ann Roe {LONG}"] * 6)),
        ("A well-\nknown Anglo-\nSaxon.", "A well-known Anglo-Saxon ."),
        ("A sea-wall, a sea-\nwall, in- \nand out.", "A sea-wall , a sea-wall , in- and out ."),
    ],
)  # fmt: skip
def test_a_line_break_ends_a_sentence_unless_the_line_was_wrapped(text, expected):
    assert cut(text) == expected


def test_what_typesetting_did_to_words_is_undone_and_reported():
    report = Report()
    text = "The ﬂeet left the har-\nbour in Sep\u00adtem\u00ad\nber."
    assert cut(text, "en", report) == "The fleet left the harbour in September ."
    assert report.counts == {LIGATURES: 1, MENDED: 1, INVISIBLE: 2}


@pytest.mark.parametrize(
    ("language", "vocabulary", "expected"),
    [
        ("", {}, "A non-stop sea-going e-mail"),
        ("en", {}, "A non-stop sea - going e-mail"),
        ("en", {"-": 2, "long-term": 5}, "A non-stop sea-going e-mail"),
        ("", {"-": 9, "non": 2}, "A non - stop sea - going e - mail"),
        ("", {"-": 9, "non-fat": 2, "Non-Greek": 1, "e-mail": 1}, "A non-stop sea - going e-mail"),
        ("en", {"ship": 5}, "A non-stop sea - going e-mail"),
    ],
)
def test_hyphens_follow_the_vocabulary_or_else_the_language(language, vocabulary, expected):
    assert cut("A non-stop sea-going e-mail", language, vocabulary=vocabulary) == expected


def test_the_bundled_model_cuts_compounds_but_not_prefixes():
    vocabulary = vocabulary_of(load_model("english"))
    assert cut("Salt-free anti-fouling", vocabulary=vocabulary) == "Salt - free anti-fouling"


@pytest.mark.parametrize(("code", "cure"), [("German", "Use de."), ("d e", "such as en")])
def test_what_is_not_a_language_code_is_refused(code, cure):
    with pytest.raises(InputError, match=f"not a language code.*{cure}"):
        TextOptions(code)


PIECES = [
    *"aB1 .,'\"`“’«»()[]-…\u00a0\té?&<@#/%·。船のแ้\u0301\u200d\u00adﬁ\u200e\u200b\u2028\u3000;$°*_",
    *(
        " ",
        "\n",
        "-\n",
        "\n\n",
        ". ",
        " . . .",
        "Mr",
        "U.S",
        "n't",
        "l'",
        "-il",
        "000",
        "www.",
        "ab",
    ),
]
TEXTS = st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=30).map("".join)


@given(TEXTS, st.sampled_from(["", "en", "de", "fr", "it", "zh"]))
def test_every_character_is_in_the_output_or_in_a_warning(text, language):
    report = Report()
    sentences = list(read_text(text.split("\n"), TextOptions(language), report))
    tokens = [token for sentence in sentences for token in sentence]
    assert all(sentences)
    assert all(token.strip() and " " not in token for token in tokens)

    ligatures = [one for one in text if "\ufb00" <= one <= "\ufb06"]
    assert report.counts[LIGATURES] == len(ligatures)
    for one in ligatures:
        text = text.replace(one, unicodedata.normalize("NFKC", one))
    given, kept = "".join(text.split()), "".join("".join(tokens).split())
    rest = iter(given)
    assert all(character in rest for character in kept), "nothing is added or moved"
    lost = Counter(given) - Counter(kept)
    assert lost.pop("-", 0) + lost.pop("\u2010", 0) == report.counts[MENDED]
    assert lost.total() == report.counts[INVISIBLE]
    assert all(unicodedata.category(one) in ("Cc", "Cf") for one in lost)


def test_lines_are_read_as_they_are_needed():
    lines = iter(["The ship left at dawn, and came back late in the evening."] * 1000)
    assert next(read_text(lines))[-2:] == ["evening", "."]
    assert len(list(lines)) == 998


@pytest.mark.parametrize("gap", ["\n", " "])
def test_memory_is_in_line_with_a_text_that_is_all_one_paragraph(gap):
    def peak(times):
        lines = (f"the ship. {LONG}{gap}" * times).split("\n")
        tracemalloc.start()
        assert sum(1 for _ in read_text(lines)) == times + 1
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(2000) < 5 * peak(500)


def test_tokenised_lines_keep_a_no_break_space_inside_a_token():
    lines = ["10\u00a0km\t-LRB- a\n", "\n", "b\n"]
    assert list(read_tokenised(lines)) == [["10\u00a0km", "(", "a"], ["b"]]
