"""Finding words in scripts without spaces, by ICU's dictionaries if it is installed."""

from __future__ import annotations

from collections.abc import Iterator

import regex

from parser_core.formats.report import Report

LETTER = (
    r"[[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ーｰﾞﾟ〆]"
    r"&&[\p{L}\p{M}\p{Nl}]]"
)
BY_CHARACTER = (
    "Characters of a script without spaces, each made a token "
    "(to segment words instead: pip install '.[segmenter]')"
)

_HAN = regex.compile(r"[\p{Han}\p{M}]+")
_NUMERAL = "[〇零一二三四五六七八九十百千万萬亿億两兩几幾数數]"
_CLASSIFIER = (
    "[个個名位种種次年月日天家座条條场場项項件份张張只隻批部本届屆任岁歲句段支层層类類颗顆枚艘辆輛]"
)
# ICU's dictionary has phrases that Chinese treebanks cut in two.
_PHRASE = regex.compile(
    f"(第?{_NUMERAL}+|[每该該各某])({_CLASSIFIER})"
    "|([并並却卻也都还還就仍而将將又才已更])([不没沒]有?|[会會是有在要])"
    "|(不)([是能会會]|知道|可能|需要|应该|應該|喜欢|喜歡|愿意|願意)"
    "|(..?)([的了])|(..|[坐站住放])([是在])|([很最更])([好大小高低多少难難快])"
    "|([我你他她它这這那])([是在说說])|(副)(..)"
    "|([在是])(.+)"
)
_NOT_PHRASES = regex.compile("是[否非]|在[于於内內线線乎意]|[目似真]的|[为為除罢罷]了|而是|副作用")
# It lacks most foreign names, and leaves them in pieces. They are spelt with these characters.
_FOREIGN = (
    "[阿埃艾爱愛安奥奧巴芭拜班邦保鲍鮑贝貝比彼宾賓波伯博勃布查达達戴丹德登邓鄧迪蒂丁杜顿頓厄恩尔爾"
    "法凡菲费費芬冯馮佛夫弗福盖蓋甘戈哥格根古圭哈海汉漢豪赫亨胡华華霍基吉加贾賈杰傑捷金喀卡凯凱坎康"
    "柯科克肯库庫奎昆拉莱萊赖賴兰蘭朗劳勞勒雷蕾黎里利莉丽麗林琳隆卢盧鲁魯路伦倫罗羅洛马馬玛瑪迈邁麦麥"
    "曼梅门門蒙孟米密敏摩莫默姆穆纳納娜奈尼妮涅宁寧纽紐努诺諾欧歐帕潘佩彭皮珀普奇齐齊乔喬切琼瓊丘瑞"
    "萨薩塞赛賽桑瑟森沙莎什施史舒斯丝絲松苏蘇索塔泰坦汤湯唐特提廷图圖托瓦旺威韦韋维維温溫沃乌烏伍西希"
    "锡錫夏谢謝辛欣休逊遜雅亚亞耶伊因尤约約泽澤扎詹兹茲茨佐]"
)
_FOREIGN_WORD = regex.compile(f"{_FOREIGN}+")
_NUMBER = regex.compile(f"第?{_NUMERAL}+|第")
_LONGEST_WORD = 8


def segment(run: str, chinese: bool, report: Report) -> list[str]:
    """Cut a run of letters into words. `chinese` says that Han characters are not Japanese."""
    try:
        from icu4py.breakers import WordBreaker
    except ImportError:
        characters: list[str] = regex.findall(r"\X", run)
        report.count(BY_CHARACTER, len(characters) * (len(characters) > 1))
        return characters
    words = list(WordBreaker(run, "und"))
    return _joined(_cut(words)) if chinese and _HAN.fullmatch(run) else words


def _cut(words: list[str]) -> Iterator[str]:
    for word in words:
        phrase = not _NOT_PHRASES.fullmatch(word) and _PHRASE.fullmatch(word)
        yield from filter(None, phrase.groups()) if phrase else [word]


def _joined(words: Iterator[str]) -> list[str]:
    joined: list[str] = []
    for word in words:
        if joined and len(both := joined[-1] + word) <= _LONGEST_WORD:
            name = min(len(joined[-1]), len(word)) == 1 and _FOREIGN_WORD.fullmatch(both)
            if name or _NUMBER.fullmatch(both):
                joined[-1] = both
                continue
        joined.append(word)
    return joined
