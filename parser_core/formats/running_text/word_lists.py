"""The words that decide what a full stop means, for the languages that have rules of their own.

All are written without their last full stop. One in lower case stands for its capitalised form too.
"""

from typing import NamedTuple


class WordLists(NamedTuple):
    titles: str = ""
    """These abbreviations never end a sentence."""
    abbreviations: str = ""
    """These abbreviations may end a sentence."""
    before_numbers: str = ""
    """These are ordinary words, but abbreviations before a number or as in *Mass. and*."""
    starters: str = ""
    """These function words, if capitalised, begin a sentence even after an abbreviation."""
    unfinished: str = ""
    """No heading or sentence ends with one of these words, so a line that does was wrapped."""


SCHOLARLY = WordLists(
    titles="Dr Prof Mr Mrs Ms Mme Mlle e.g i.e cf c.f viz vs",
    abbreviations="etc al ibid ca pp ff St Jr Inc Ltd Co Corp",
)
"""These abbreviations occur in the text of any language."""

ENGLISH = WordLists(
    titles="""
        Messrs Drs Profs Gov Sen Rep Rev Capt Lt Col Gen Sgt Maj Adm Cmdr Cpl Pvt Hon Mt Fr Pres
    """,
    abbreviations="""
        Sr Esq Bros dept Univ Assn Ave Blvd Rd Ft approx esp incl resp viz eds vol vols eq eqs
        Fig Figs ch suppl spp subsp cv lb lbs oz sq wt hr hrs yr yrs tel ext
        Feb Apr Jun Jul Aug Sep Sept Oct Nov Dec Mon Tue Tues Thu Thur Thurs Fri
        Ala Ariz Ark Calif Colo Conn Fla Ga Ind Kan Ky La Md Mich Minn Mo Mont Neb
        Nev Okla Ore Pa Tenn Tex Va Vt Wash Wis Wyo
    """,
    before_numbers="no nos art fig figs ref refs sec para ed op rev chap Jan Mar Ill Mass Miss",
    starters="""
        a an the this that these those i you he she it we they there his her its our their my your
        and but or so yet if when while although though because since as after before however
        then thus also in on at by for from to with of what who why how where which some many most
        all both each no not now here one such despite during meanwhile instead today according
    """,
    unfinished="a an the of and or but to by for from with at as than whose is are was were",
)

GERMAN = WordLists(
    titles="bzw z.B d.h vgl sog Hr Fr Dipl Ing inkl zzgl ggf evtl bspw insb geb gest hl",
    abbreviations="""
        usw Chr Mio Mrd Mill Tsd Nr Str Jh Jhd Abs Abb Tab Bd Bde Hrsg Kap Anm Aufl Abt Tel Std
        Min Sek Pkt ebd allg ehem eigtl einschl entspr bzgl gem lt max mind rd urspr zw dt engl
        frz lat griech kath ev med phil jun sen
        Feb Febr Apr Aug Sep Sept Okt Nov Dez
    """,
    before_numbers="Art Jan",
    starters="""
        der die das den dem des ein eine einen einem einer dies diese dieser dieses diesen ich du
        er sie es wir ihr ihre man sein seine und aber oder doch denn als wenn weil obwohl während
        nachdem da dann danach dabei daher damit dort hier so auch im in am an auf aus bei bis
        durch für mit nach seit um von vom vor zu zum zur wer was wie wo warum viele alle nicht
        heute jedoch außerdem allerdings trotz laut
    """,
    unfinished="der die des dem den eine einer eines und oder von vom im am zum zur für",
)

FRENCH = WordLists(
    titles="M MM Mmes Mlles Mgr Pr p.ex c.-à-d",
    abbreviations="""
        av apr J.-C env éd boul bd tél hab ste Cie janv févr avr juil juill oct nov déc
    """,
    before_numbers="art vol fig sept no chap",
    starters="""
        le la les l un une des du de d ce cet cette ces c je j tu il elle on nous vous ils elles son
        sa ses leur leurs et mais ou donc or car si quand lorsque comme puis alors ainsi cependant
        en dans à au aux par pour sur avec sans après avant depuis selon qui que qu pourquoi
        cela ça tout tous
    """,
    unfinished="le la les un une des du de et ou à au aux par pour dans sur",
)

SPANISH = WordLists(
    titles="Sra Srta Sres Dra Dña Lic Ing Gral Sto Sta EE p.ej",
    abbreviations="Sr UU Ud Uds Vd Vds pág págs núm aprox avda dpto tel Cía ej",
    before_numbers="art cap vol fig",
    starters="""
        el la los las un una este esta estos estas eso esto yo él ella ellos ellas su sus y pero si
        cuando como aunque en de del al por para con sin según no se es hay
    """,
    unfinished="el la los las un una de del al y en por para con",
)

OWN = {"en": ENGLISH, "de": GERMAN, "fr": FRENCH, "es": SPANISH}
WORDS_IN_ANOTHER_LANGUAGE = """
    mind max min gem lat med sen jun phil sog hab ste av Mill Min Tab Ing Gen tel spp им ум мм пос
"""

BEFORE_GERMAN_ORDINALS = "der die das den dem des am im vom zum zur beim ins seinem seinen ihrem"
AFTER_GERMAN_ORDINALS = """
    Januar Jänner Februar März April Mai Juni Juli August September Oktober November Dezember
    Jahrhundert Jahrhunderts Jh
"""
