"""Detect the encoding of a text file, and decode it."""

import codecs
import re
from itertools import islice

# Byte order marks. UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The first bytes of common files that are not tables, and what the error calls each.
_BINARY = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "compressed",
    b"{\\rtf": "a rich-text document",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 65_536  # bytes that are examined to recognise UTF-16 or a binary file

# Code pages of non-Latin scripts. Each has a name, a codec, and a pattern that matches the bytes of
# any one of its common letters.
_CODE_PAGES = (
    ("Korean (Windows-949)", "cp949", rb"[\xb0-\xc8][\xa1-\xfe]"),
    ("Chinese (GBK)", "gbk", rb"[\xa1-\xa3\xa8\xb0-\xd7][\xa1-\xfe]"),
    ("Cyrillic (Windows-1251)", "cp1251", rb"[\xc0-\xff\xa8\xaa\xab\xaf-\xb3\xb8-\xbb\xbf]"),
    ("Japanese (Windows-932)", "cp932", rb"[\x81-\x9f][\x40-\xfc]"),
    ("Chinese (GBK)", "gbk", rb"[\x81-\xfe][\x40-\xfe]"),  # with its rarer characters
)
# The same bytes are often valid in several code pages. The choice goes to the code page in which
# they spell letters that are usual in a table of feeding trials.
_CHINESE = (
    "雌雄成若幼卵蛹虫蟲螨蟎蚜蛛蜂瓢蝽蛉蓟薊马馬虱蛾蝇蠅蚊鱼魚虾蝦蟹龄齡期捕食猎獵物密度数數量组組对對照"
    "处處理温溫时時间間重复複号號种種性别別头頭只大中小高低一二三四五初始剩余餘存活死亡天敌敵叶葉田"
)
_USUAL_LETTERS = (
    ("Chinese (GBK)", "gbk", _CHINESE),
    ("Chinese (Big5)", "cp950", _CHINESE),
    ("Japanese (Windows-932)", "cp932", _CHINESE + "対区餌齢匹オスメダニムシ"),
    (
        "Korean (Windows-949)",
        "cp949",
        "암컷수성충약유령알먹이밀도포식량자대조구처리온시간반복종응애벌레",
    ),
)
# Russian words are in small letters, in capitals, or have a capital first. This matches other
# mixtures of case in Windows-1251, which suggest that the text is not Cyrillic.
_ODD_CYRILLIC = re.compile(rb"[\xe0-\xff][\xc0-\xdf]|[\xc0-\xdf]{2}[\xe0-\xff]")
# With "surrogateescape", Python keeps a byte that it cannot decode as a surrogate character. This
# table maps each surrogate to the letter that the byte has in Windows-1252.
_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def decode(content: bytes) -> tuple[str, list[str]]:
    """Return a file's text, and a note if its code page had to be guessed.

    Raises ValueError if the file is not text.
    """
    for mark, codec in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(codec, "replace"), []
    for start, kind in _BINARY.items():
        if content.startswith(start):
            raise ValueError(f"This file is {kind}. Save the table as .xlsx or CSV.")
    sample = content[:_SAMPLE_BYTES]
    # In UTF-16 with no byte order mark, every second byte of Latin text is zero.
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return content.decode("utf-16-be" if even > odd else "utf-16-le", "replace"), []
    sample = sample.rstrip(b"\0")
    if len(_CONTROL.findall(sample)) > 1 + len(sample) / 25:
        raise ValueError("This file is neither text nor a workbook. Save it as .xlsx or CSV.")
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode("utf-8"), []
    except UnicodeDecodeError:
        text, name = _decode_code_page(content)
    return text, [
        f"The file is not in UTF-8, so its letters were read as {name}. Numbers are not "
        "affected. If names look wrong, save it as “CSV UTF-8”."
    ]


def _decode_code_page(content: bytes) -> tuple[str, str]:
    """Guess the code page of text that is not valid UTF-8, and return the text and its name.

    The first choice is an East Asian code page in which at least half of the letters beyond ASCII
    are usual in tables of trials. Failing that, runs of bytes beyond ASCII suggest a non-Latin
    script, because Western text has only single accented letters among plain ones. Anything else is
    read as Windows-1252, though if it is mostly valid UTF-8 only the invalid bytes are.
    """
    words = islice(re.finditer(rb"[\x80-\xff][\x40-\xff]*", content), 1000)
    sample = b" ".join(word[0][:200] for word in words)
    runs = re.findall(rb"(?:[\x80-\xff]{2}|[\x81-\x9f][\x40-\x7e]){2,}", sample)
    usual, name, codec = max(
        (_usual_share(sample, c, letters), n, c) for n, c, letters in _USUAL_LETTERS
    )
    if usual >= 0.5 and _utf8_share(sample) < 0.8:
        return content.decode(codec, "replace"), name
    if 4 * sum(map(len, runs)) > sum(byte > 127 for byte in sample) and _utf8_share(sample) < 0.8:
        for name, codec, letter in _CODE_PAGES:
            if codec == "cp1251" and 10 * len(_ODD_CYRILLIC.findall(sample)) > len(sample):
                continue
            if re.sub(letter, b"", sample).isascii():
                return content.decode(codec, "replace"), name
    codec = "utf-8" if _utf8_share(sample) >= 0.5 else "ascii"
    return content.decode(codec, "surrogateescape").translate(_WESTERN), "Western (Windows-1252)"


def _usual_share(sample: bytes, codec: str, usual: str) -> float:
    """Return the share of the letters beyond ASCII that are in `usual`, when decoded by `codec`.

    The share is 0 if the sample is not valid in that codec. It is also 0 if only one usual letter
    is found and one of its bytes is ASCII, since that may be a Western accented letter followed by
    a plain one.
    """
    text = sample.decode(codec, "replace")
    letters = [letter for letter in text if not letter.isascii()]
    if "\ufffd" in text or not letters:
        return 0
    whole = sum(letter in usual for letter in letters if min(letter.encode(codec, "replace")) > 127)
    distinct = len(set(letters) & set(usual))
    return sum(letter in usual for letter in letters) / len(letters) * bool(whole or distinct > 1)


def _utf8_share(sample: bytes) -> float:
    """Return the share of the letters beyond ASCII that are valid UTF-8."""
    text = sample.decode("utf-8", "replace")
    return 1 - text.count("\ufffd") / sum(not letter.isascii() for letter in text)
