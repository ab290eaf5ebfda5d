"""The same few trees, laid out as different treebanks and tools do."""

import re
from pathlib import Path

from tests.parser_core.samples import converted

FIXTURES = Path(__file__).parents[3] / "fixtures"
SAGA, NEGRA, TIGER, ALPINO, CGEL = (
    (FIXTURES / name).read_text("utf-8")
    for name in ("saga.psd", "hafen.export", "hafen.xml", "haven.xml", "quay.cgel")
)
WALL_STREET = """( (S_
    (NP-SBJ-1_
      (NP (DT The) (NN tide) )
      (, ,) )
    (VP (MD will)_
      (VP (VB reach)_
        (NP (DT the) (NN café) )
        (PP-TMP (IN by)_
          (NP (-NONE- *-1) ))))
    (. .) ))
""".replace("_", " ")
ASIDES = """/* a header */

( (S (NP-SBJ (DT The) (NN tide))

// Is this a verb?
     (VP (VBZ turns)
/* or a noun,
   perhaps */
         (ADVP-TMP (RB now)))))\t
(S (NP-SBJ (N Gulls)) (VP (V cry)))  (S (NP-TMP (N Today)) (V é)) // both short
; the end
"""


def one_attribute_a_line(xml):
    return re.sub(r"(?m)^( *)<node .*", lambda m: re.sub(r'" (?=\w)', f'"\n{m[1]}   ', m[0]), xml)


def in_a_collection(xml):
    declaration, sentence = xml.split("\n", 1)
    indented = re.sub(r"(?m)^(?=.)", "  ", sentence)
    return f"{declaration}\n<alpino>\n{indented}{indented.replace('log.1', 'log.2')}</alpino>\n"


LAYOUTS = {
    "CorpusSearch": SAGA,
    "CorpusSearch, one tree a line": converted(SAGA),
    "Wall Street Journal": WALL_STREET,
    "a tab a level": re.sub(r"(?m)^ +", lambda m: "\t" * (len(m[0]) // 2), WALL_STREET),
    "comments and shared lines": ASIDES,
    "word numbers": converted(NEGRA, "mrg"),
    "NEGRA": NEGRA,
    "NEGRA in columns": NEGRA.replace("\t", " \t\t"),
    "TIGER": TIGER,
    "TIGER with no white space": re.sub(r">\s+<", "><", TIGER),
    "TIGER with other quotes": TIGER.replace('"', "'").replace("/>", " />").replace("  ", "\t"),
    "Alpino": in_a_collection(ALPINO),
    "Alpino with no ids": re.sub(r' id="\d+"', "", in_a_collection(ALPINO)),
    "Alpino, one attribute a line": one_attribute_a_line(in_a_collection(ALPINO)),
    "CGEL": CGEL,
    "CGEL, two spaces a level": CGEL.replace("    ", "  "),
}


def declaring(encoding, text):
    return re.sub(r"(?i)(?<=encoding=.)utf-8", encoding, text).encode(encoding, "xmlcharrefreplace")


def mixed(text):
    return "".join(line + ("\r\n" if at % 3 else "\n") for at, line in enumerate(text.splitlines()))


FORMS = {
    "plain": str.encode,
    "CRLF and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: mixed(text).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "an end-of-file mark": lambda text: f"{text}\x1a".encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "blank lines at the end": lambda text: f"{text}\n \n".encode(),
    "UTF-16": lambda text: declaring("UTF-16", text),
    "UTF-16, big end first": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "Latin-1": lambda text: declaring("ISO-8859-1", text),
}
