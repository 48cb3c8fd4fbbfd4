"""Bytes to text, in whichever encoding the file was saved."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

from dmsite.errors import Refused, require

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_LATIN = ("Windows-1252", "Mac-Roman", "CP850", "Windows-1250")
# Each code page, with what a word in its script looks like.
_OTHER_SCRIPTS = {
    "cp1251": "[А-ЯЁІЇЄ]+|[А-ЯЁІЇЄ]{0,3}[а-яёіїє]+",
    "cp1253": "[Α-ΩΆ-Ώ]+|[Α-ΩΆ-Ώ]?[α-ωάέήίόύώ]+",
    "cp932": "[ぁ-ヿ一-鿿]+",
    "gb2312": "[一-鿿à-ü]+",
    "cp950": "[一-鿿]+",
    "euc_kr": "[가-힣]+",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")
_UNKNOWN = "The file's encoding cannot be made out. Save it as CSV UTF-8 or as XLSX."
_USUAL_SIGNS = "€£¥\xa0’‘“”„«»–—…°§®©™·•×½¼¾´"
_SAMPLED_LINES = 300


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if declared := _declared(content):
        try:
            return content.decode(declared), declared
        except UnicodeDecodeError:
            raise Refused(f"The file is in {declared}, but is damaged or cut short. Save it again.") from None
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", content[:2000])) > 20 or content.startswith(bytes(20)):
        raise Refused("The file is neither text nor an Excel workbook. Send it as CSV or XLSX.")
    try:
        return content.decode(), "UTF-8"
    except UnicodeDecodeError as error:
        encoding = _code_page(content, content.count(b"\n", 0, error.start) + 1)
    try:
        return content.decode(encoding), encoding
    except UnicodeDecodeError:
        raise Refused(_UNKNOWN) from None


def _declared(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) <= len(even) / 10:
        return "UTF-16-LE"
    if even.count(0) > len(even) / 2 and odd.count(0) <= len(odd) / 10:
        return "UTF-16-BE"
    return None


def _code_page(content: bytes, first_bad_line: int) -> str:
    """A detector has too little to go on in a few accented names, so the usual pages get the first try."""
    lines = (line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(line[:2000] for line in islice(lines, _SAMPLED_LINES))
    unlikely = {
        encoding: _count_unlikely_characters(sample.decode(encoding, "replace")) for encoding in _LATIN
    }
    latin = min(unlikely, key=unlikely.__getitem__)
    runs = re.findall(rb"(?:[\x80-\xff][\x40-\xff]){2,}[\x80-\xff]?", sample)
    foreign = [run for run in runs if sum(byte > 127 for byte in run) >= max(4, len(run) * 0.6)]
    if not unlikely[latin]:
        return latin
    if foreign and (encoding := _other_script(sample)):
        return encoding
    if _UTF8_LETTER.search(sample):
        raise Refused(
            f"The file is in UTF-8, but line {first_bad_line} is not. Type its accented letters again."
        )
    require(not foreign, _UNKNOWN)
    return latin


def _other_script(sample: bytes) -> str | None:
    """The code page that makes words of the sample, if only one does or the detector knows the language."""
    fitting = []
    for encoding, word in _OTHER_SCRIPTS.items():
        text = sample.decode(encoding, "replace")
        words = re.findall(r"[^\x00-\x7f«»№–—€、。（）\xa0\u3000]+", text)
        if all(re.fullmatch(word, found) for found in words):
            fitting.append(encoding)
    if "gb2312" in fitting and "cp950" in fitting:  # Most GB2312 passes for Big5, but not the reverse.
        fitting.remove("cp950")
    if len(fitting) < 2:
        return next(iter(fitting), None)
    best = from_bytes(sample, cp_isolation=fitting).best()
    return best.encoding if best and best.coherence >= 0.5 and not best.chaos else None


def _count_unlikely_characters(text: str) -> int:
    """How much of the text no writer of a Latin alphabet would have typed."""
    count = len(re.findall(r"[^\x00-\x7f\xa0]{4,}", text))
    padded = f"  {text} "
    for found in re.finditer(r"[^\x00-\x7f]", padded):
        before, letter, after = padded[found.start() - 1], found[0], padded[found.end()]
        inside_word = before.isalpha() and after.isalpha()
        if letter.isalpha():
            misplaced = letter.isupper() and (before.islower() or (inside_word and after.islower()))
            count += misplaced or letter in "Ÿƒµı" or letter > "ſ"
        else:
            count += letter not in _USUAL_SIGNS or (inside_word and letter not in "’´–—\xa0")
    return count
