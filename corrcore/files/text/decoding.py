"""From bytes to text: byte-order marks, UTF-16 and legacy code pages."""

import codecs
import re

from corrcore.errors import InputError
from corrcore.files.reading import Diagnostics
from corrcore.phrases import quoted

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16 LE",
    "utf-16-be": "UTF-16 BE",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp850": "DOS 850",
    "gb18030": "GBK or GB 18030 (Chinese)",
    "big5": "Big5 (Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "Windows-949 (Korean)",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What each code page's everyday text is made of, which tells pages apart on a single name.
_EVERYDAY = {
    "cp1251": ("cp1251", r"\b(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+)\b"),
    "cp949": ("euc_kr", r"[가-힣]+"),
    "cp932": ("shift_jis", r"[ぁ-ヿ一-鿿]+"),
    "gb18030": ("gbk", r"[一-鿿、。，（）：]+"),
    "big5": ("big5", r"[一-鿿、。，（）：]+"),
}
# Chinese in GBK is also valid Korean, but of random syllables. Real Korean keeps mostly to these few.
_COMMON_HANGUL = frozenset(
    "가각간감강같개객거건것게격결경계고공과관광교구국군권규균그근금급기길김나난날남내너넓년노높농는능니다단달담답당대"
    "더데도독동되된두드들등디라락란람래량러레력련령로록료루류률르른를름리린림마만말망매면명모목몸무문물미민바박반발방"
    "배백버번법베변별병보복본봉부북분불비빈사산삼상새색생서석선설성세소속손송수숙순술스습승시식신실심아안압야약양어언"
    "업없었에여역연열영예오온와완요용우욱운울원월위유육윤율으은을음응의이익인일임입있자작장재저적전점정제조족종주준중"
    "즈증지직진질집차찬창채책처천철청체초총최추축출충측치카코크키타탄태택터테토통트특티파판페편평포표품프피필하학한할"
    "함합항해했행향험혁현형혜호홍화확환활황회효후훈희"
)
# Signs of the wrong page: a capital or a symbol inside a word, or a character that hardly anyone uses.
_ODDITIES = re.compile(
    r"(?<=[a-z])[À-ÞŠŽŒŸ]|(?<=[A-Z])[À-ÞŠŽŒŸ](?=[a-z])|(?<=\w)(?:[^\w\s\x00-\x7f’–—°´·]|[¹³])(?=[^\W\d])"
    r"|[\ufffdƒˆ˜‡‰¸¯ˇ˘˙˚˝˛ﬁﬂ◊]"
)
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 65_536


def decode(data: bytes, encoding: str | None, diagnostics: Diagnostics) -> str:
    """The text, with every line ending as \\n."""
    diagnostics.encoding = encoding or _declared(data)
    try:
        text = data.decode(diagnostics.encoding)
    except LookupError as error:
        raise InputError(f"there is no text encoding {quoted(encoding)}.") from error
    except UnicodeDecodeError as error:
        if encoding or diagnostics.encoding != "utf-8":
            row = data[: error.start].count(b"\n") + 1
            raise InputError(
                f"row {row} is not {diagnostics.encoding} text. The file is cut off, or has another encoding."
            ) from error
        _refuse_binary(data[:_SAMPLE].decode("latin-1"))
        text = _decode_legacy(data, error.start, diagnostics)
    _refuse_binary(text[:_SAMPLE])
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\x00", "").replace("\r\n", "\n").replace("\r", "\n")


def _declared(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 leave every other byte zero.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > 5 * even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > 5 * odd.count(0) else "utf-8"


def _refuse_binary(start: str) -> None:
    controls = _CONTROLS.findall(start)
    if len(controls) - controls.count("\x00") > len(start) / 50 or len(controls) > len(start) / 2:
        raise InputError(
            "it is neither text nor a known format. Tables can be CSV, TSV, XLSX, XLS, ODS, NPY, NPZ, MAT, "
            "Matrix Market or Parquet."
        )


def _decode_legacy(data: bytes, first_bad: int, diagnostics: Diagnostics) -> str:
    sample = data[max(0, first_bad - _SAMPLE) : first_bad + _SAMPLE]
    as_utf8 = sample.decode(errors="replace")
    bad = as_utf8.count("\ufffd")
    if data.startswith(codecs.BOM_UTF8) or len(re.findall(r"[^\x00-\x7f]", as_utf8)) >= 3 * bad:
        diagnostics.doubt("Some bytes of this UTF-8 file are not UTF-8, and were read as Windows-1252.")
        stray = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return data.decode(errors="surrogateescape").translate(stray)
    diagnostics.encoding = _code_page(sample)
    diagnostics.doubt(
        f"The file is not UTF-8, and was read as "
        f"{ENCODINGS.get(diagnostics.encoding, diagnostics.encoding)}. "
        "If names look wrong, choose the encoding."
    )
    return data.decode(diagnostics.encoding, "replace")


def _in_another_script(token: bytes) -> int:
    """How many of a word's high bytes stand in a long run, or in pairs as in Chinese."""
    runs = re.findall(rb"[\x80-\xff]+", token)
    paired = re.fullmatch(rb"(?:[\x81-\xfe].){2,}|[\xa1-\xfe]{2}", token)
    return sum(len(run) for run in runs if paired or len(run) > 2)


def _code_page(sample: bytes) -> str:
    tokens = [
        token for token in re.findall(rb"[A-Za-z\x5b-\x7b\x7d\x7e\x80-\xff@]+", sample) if not token.isascii()
    ]
    if 2 * sum(map(_in_another_script, tokens)) < len(re.findall(rb"[\x80-\xff]", sample)):
        # Lone accents among plain letters. Statistical detectors are unreliable on so little.
        return min(
            ("cp1252", "mac_roman", "cp1250"),
            key=lambda page: len(_ODDITIES.findall(sample.decode(page, "replace"))),
        )
    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
    for page, (core, everyday) in _EVERYDAY.items():
        text = words.decode(core, "replace")
        foreign = re.findall(r"[^\x00-\x7f]", text)
        usual = len(re.findall(r"[^\x00-\x7f]", re.sub(everyday, "", text))) <= len(text) / 20
        if page == "cp949":
            usual &= sum(letter in _COMMON_HANGUL for letter in foreign) > 0.6 * len(foreign)
        elif page == "gb18030":  # nearly any bytes are GBK, but everyday characters are in its older core
            usual &= "".join(foreign).encode("gb2312", "replace").count(b"?") <= len(foreign) / 8
        if usual:
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=[page for page in ENCODINGS if "utf" not in page]).best()
    return best.encoding if best else "cp1252"
