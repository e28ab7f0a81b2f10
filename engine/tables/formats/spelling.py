"""How unlikely a text is as names and words in the languages of a code page, in bits.

Detectors need paragraphs, and a table may have three names outside ASCII. So this goes by what each
alphabet allows: its letters, where they stand in a word, and capitals. The bits are rough, but all
pages explain the same bytes, so they can be compared.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

_USUAL, _RARE, _ODD, _FOREIGN = 4.0, 7.0, 10.0, 16.0
_WORD_OR_SIGN = re.compile(r"([^\W\d_²³¹ªºµ¼½¾ˇ]+)|[^\x00-\x7f]")
_SIGNS = "\u00a0‘’‚“”„–—…€£°«»§·•²½×±´"
_WIDE_SIGNS = "\u3000、。・（）：，〜～％「」０１２３４５６７８９"

# For each language, its usual letters and then its rare ones.
_WESTERN = (
    *("éèêëàâçîïôûœ ùüÿ", "áéíóúñü ï", "ãõáéíóúâêôçà ü", "àèéìòùíóúïüç", "äöüßé èëï", "åäöé ü"),
    *("æøåé üöó", "áéíóúöæ ðþý", "äöüõ šž", "çöü âîû", "áéíóúšž ý", "êîûç"),
)
_CENTRAL = ("ąćęłńóśźż", "áčéěířšůýž ďňťúó", "áčéíľšýžú äďĺňóôŕť", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_BALTIC = ("čėšųūž ąęį", "āčēģīķļņšūž", "äöüõ šžé", "åäöé øæ")
_VOWELS = "aeiouyà-æè-ïò-öø-ýœąęěėįīāēūųůăőűı"
# Where a letter does not stand; V is a vowel and C a consonant. Most of these are what one page's
# letters look like in another, as "Plzeò" for "Plzeň" or "Ayþe" for "Ayşe".
_MISPLACINGS = (
    *("è(?!C{1,3}u?e|s?$)", "(?<=[aeo])è", "[ìòù](?=.)", "(?<=[ae])[ìòù]"),
    *("ê(?![tnlmvcqrpz]|s?$)", "â(?![tnlmcpgbr]|[iu]$)", "â(?=[nl]i?s$)"),
    *("î(?![tnlmcr]|$)", "î(?=.+(?:a|[^e]s)$)", "û(?![tlrn]|ch|$)", "û(?=.+s$)", "(?<=[jk])û"),
    *("(?<![aeiou])ë", "(?<![aeou])ï", "ã(?![oe]?s?$)", "(?<=[ct])ã$", "œ(?![uidl])", "(?<=V)œ"),
    *("(?<=C)ñ", "ñ(?!V)", "(?<=C)ç(?=C)", "(?<=[iaeo])[øæ]$", "ø(?=[íáé]|e(?![nr]?$))"),
    *("^[ðý]", "(?<=y)ý", "(?<=.)þ(?!ór|ú|jó|ing)", "þ(?=[ea][hnm])"),
    *("(?<=[bfghm])[šž]$", "^[ąęėųůěňń]", "(?<!V)ğ", "[ķģ](?!V)", "ă(?=[oe])"),
    *("(?<=[aeou])[ąęěůųăė]", "(?<=[bdfgkmptvz])[čńř]$", "(?<=C)[ńň](?=C)", "ń(?=[aeou])"),
    "(?=[^a-z]{4})",
)
_MISPLACED = re.compile(
    "|".join(_MISPLACINGS).replace("V", f"[{_VOWELS}]").replace("C", f"[^{_VOWELS}]")
)


def _latin(languages: tuple[str, ...], word: str) -> float:
    bits = min(_spelt_in(language, word) for language in languages)
    misplaced = len(_MISPLACED.findall(word))
    if languages is _WESTERN:  # Portuguese has it in one ending only.
        misplaced += len(re.findall("õ(?!e)", word))
    unpronounceable = not re.search(f"[{_VOWELS}rl]", word) or not re.search("[a-z]", word)
    return bits + (_ODD - _USUAL) * (misplaced + unpronounceable)


def _spelt_in(alphabet: str, word: str) -> float:
    usual, _, rare = alphabet.partition(" ")
    letters = (letter for letter in word if not letter.isascii())
    return sum(_USUAL if one in usual else _RARE if one in rare else _FOREIGN for one in letters)


def _mixing(languages: tuple[str, ...], words: list[str]) -> float:
    """For each word that is not in the text's main language."""
    costs = [[_spelt_in(language, word) for language in languages] for word in words]
    extra = [[min(bits - min(word), _USUAL) for bits in word] for word in costs]
    return min(map(sum, zip(*extra, strict=True)), default=0.0)


def _alphabetic(alphabet: str, misplaced: str, word: str) -> float:
    faults = len(re.findall(misplaced, word)) + (len(word) == 1)
    return _spelt_in(alphabet, word) + _ODD * faults


_CYRILLIC = partial(
    _alphabetic,
    "оеаинтсрвлкмдпуяыьгбіч зйхжшюцщэфъёїєґјљњћђџў",
    "^[ьы]|(?<=[аеиоуыэюя])[ьыъ]|(?<![аеиоуыэюяіїє])й(?!о)"
    "|^[^аеиоуыэюяіїєёър]+$|[бвгджзклмнпстфхцчшщ]{4}",
)
_GREEK = partial(
    _alphabetic,
    "αοιετσνηυρπκμλςάέίόήγδ ωύώχθφβξζψϊϋΐΰ",
    "ς(?=.)|[βγδζθκλμπτφχψ]$|[άέήίόύώ].*[άέήίόύώ]|[βγδζθκλμνξπρστφχψ]{4}|[ϊϋΐΰ](?<![αεοάέό].)",
)
_HEBREW = partial(_alphabetic, "יוהלארתבמשנםעדחקפן כסגטצזךףץ", "[ךםןףץ](?=.)|[כמנצ]$")
_ARABIC = partial(
    _alphabetic, "اليمونرتبةعدسفهقحك أجشطصىخإزضذثغئءظؤآپچژگکی", "[ةى](?=.)|^[ةىئؤء]|(?<!^)(?<!ل)إ"
)

_USUAL_HANGUL = (
    "가강거경계고공관광구국군권규근금기김나남노다대도동라로리마명목무문미민박배백보부북사산상서석선성"
    "세소송수숙순스승시신아안양어여연영예오용우울원유윤은의이인일임자장재전정제조종주준중지직진창천철"
    "청최춘충태평포하한항해현혜호홍화환황훈희"
)


def _ideographic(page: str, tiers: tuple[tuple[int, int, float], ...], word: str) -> float:
    """National standards put the characters in daily use first. `tiers` are ranges of codes."""

    def bits(character: str) -> float:
        if character in _USUAL_HANGUL:
            return 8.0
        code = int.from_bytes(character.encode(page, "replace"))
        is_extension = page in ("gbk", "cp949") and code & 0xFF < 0xA1
        found = (bits for low, high, bits in tiers if low <= code <= high and not is_extension)
        return next(found, 22.0)

    return sum(bits(letter) for letter in word if not letter.isascii()) + _USUAL * (len(word) == 1)


_KANA_AND_KANJI = (
    *((0x829F, 0x8396, 7.5), (0x8158, 0x815B, 7.5), (0xA6, 0xDF, 8.0)),
    *((0x889F, 0x9872, 11.0), (0x989F, 0xEAA4, 17.0)),
)
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": (*_CENTRAL, "äöüßé", "ëç"),
    "cp1254": ("çğıöşü âîû", "äöüßé"),
    "cp1257": _BALTIC,
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_WORD_BITS: dict[str, Callable[[str], float]] = {
    **{page: partial(_latin, languages) for page, languages in _LATIN_PAGES.items()},
    "cp1251": _CYRILLIC,
    "cp1253": _GREEK,
    "cp1255": _HEBREW,
    "cp1256": _ARABIC,
    "cp932": partial(_ideographic, "cp932", _KANA_AND_KANJI),
    "gbk": partial(_ideographic, "gbk", ((0xB0A1, 0xD7F9, 11.0), (0xD8A1, 0xF7FE, 17.0))),
    "cp949": partial(_ideographic, "cp949", ((0xB0A1, 0xC8FE, 14.0),)),
    "cp950": partial(_ideographic, "cp950", ((0xA440, 0xC67E, 11.5), (0xC940, 0xF9D5, 18.0))),
}


def surprise(text: str, page: str) -> float:
    bits = _USUAL * len(re.findall("[@-~]", text))  # Some pages take these into a wide character.
    for found in _WORD_OR_SIGN.finditer(text):
        if not found[1]:
            bits += _sign(text, found.start())
        elif not found[1].isascii():
            bits += _word(found[1], page)
    # Western files hold names from everywhere. The others are mostly of one country.
    if (languages := _LATIN_PAGES.get(page, _WESTERN)) is not _WESTERN:
        bits += _mixing(languages, _lower(text).split())
    return bits


def _lower(text: str) -> str:
    return text.replace("İ", "ı").lower()


def _sign(text: str, at: int) -> float:
    sign, before, after = text[at], text[at - 1 : at].isalpha(), text[at + 1 : at + 2].isalpha()
    if sign in _WIDE_SIGNS:
        return _ODD
    if sign not in _SIGNS:
        return _FOREIGN
    joins, opens, closes = "\u00a0’´·", "‘‚“„«»–—", "“”…«»²°–—"
    if sign in "–—" and text[at + 1 : at + 2].isupper():
        return _USUAL
    fits = sign in joins or not (
        (before and (after or sign not in closes)) or (after and sign not in opens)
    )
    return _USUAL if fits else _FOREIGN


def _word(word: str, page: str) -> float:
    # This page has the accented vowels of pinyin, in which "José" and "Müller" are saved too.
    if page == "gbk" and re.fullmatch("(?=.*[A-Za-z])[A-Za-zà-ǜ]+", word):
        return _word(word, "cp1252") + _USUAL
    bits = _WORD_BITS[page](_lower(word))
    # Capitals begin a word or fill it. Those of "McDonald" are the same in every page.
    if not word.replace("ß", "").isupper():
        pairs = pairwise(word)
        bits += _ODD * sum(b.isupper() and not (a + b).isascii() for a, b in pairs)
    if page not in _LATIN_PAGES:
        bits += _ODD * bool(re.search("[A-Za-z]", word))
        bits += _USUAL * (word.islower() or word.isupper())  # Names are the commonest words.
    return bits
