"""The words that actuaries head their columns and title their triangles with."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable

from reserving.data.attributes import ATTRIBUTES
from reserving.data.measures import ALL_MEASURES, names_of
from reserving.readers.values.languages import in_english

LOSSES = names_of("loss", ALL_MEASURES)
COUNTS = names_of("count", ALL_MEASURES)
VOLUMES = names_of("volume", ALL_MEASURES)
AMOUNTS = (*LOSSES, *COUNTS, *VOLUMES)
DEVELOPING = (*LOSSES, *COUNTS)
MONEY = tuple(measure.name for measure in ALL_MEASURES if measure.is_money)
PRINTED = ("one_year", "two_year")
"""The development columns of Schedule P Part 2."""
ORIGINS = ("origin", "accident", "policy", "report")
TIMES = ("valuation_date", "transaction_date", "age_months", "development", "lag")
CAS_LINES = {
    "b": "ppauto",
    "c": "comauto",
    "d": "wkcomp",
    "f2": "medmal",
    "r1": "prodliab",
    "h1": "othliab",
}

_PERIOD = r"(year|yr|halfyear|half|quarter|qtr|month|period|date|dt)"
_KEYS = {
    "origin": rf"origin{_PERIOD}?(start)?|cohort|fiscalyear|fy|(program(me)?|fund)year",
    "accident": rf"(fiscal)?(accident|acc|loss|occurrence|incident|injury){_PERIOD}|a[yqm]|dol"
    r"|dateof(loss|accident|occurrence|injury)|yearsinwhich.*",
    "policy": rf"(policy|pol|underwriting|uw|inception|treaty)(effective)?{_PERIOD}|py|uw?y|yoa"
    r"|yearofaccount",
    "report": rf"(report|reported|notification|notice){_PERIOD}|ry|datereported",
    "valuation_date": rf"(valuation|val|evaluation|eval|asof|asat){_PERIOD}?|cy|yearend"
    rf"|(calendar|cal|statement|accounting|reporting){_PERIOD}|(period|quarter|month)end(ing)?",
    "transaction_date": rf"(transaction|trans|txn|payment|pay|paid|booking|posting){_PERIOD}"
    r"|(check|cheque)date|datepaid|dateof(payment|transaction)",
    "age_months": r"(age|maturity|lag|(development|dev)(age|lag)?)(in)?(months|mos|mths)|months"
    r"|monthsof(development|maturity)",
    "lag": rf"(development|dev)?lag(in)?{_PERIOD}?s?",
    "development": rf"(development|dev|devt)({_PERIOD}s?|age)?|dy|maturity|age(in)?(years)?|delay",
    "close_date": r"(close|closed|closing|closure|settlement)date|dateclosed",
    "claim": r"(claim|clm)(id|no|nbr|num|number|ref|reference|key)?",
    "event": r"(cat(astrophe)?|pcs)?event(code|id|name|no|number)?|catastrophe"
    r"|(cat(astrophe)?|pcs)(code|id|name|no|number)",
    "segment": r"segment(name|id)?|reserving(segment|class|group)|triangle",
    "company_code": r"grcode|(company|group|naic|entity)(code|id)",
    "company": r"grname|(company|entity|insurer|carrier|legalentity)(name)?|groupname",
    "line": r"lob|line(ofbusiness|name)?|class(ofbusiness)?|businessline",
    "division": r"state|region|country|territory|coverage|cover|peril|product|subline|portfolio"
    r"|program(me)?|division|branch|channel|businessunit|currency|scenario",
    "measure": r"measure|type|metric|variable|(value|amount|data|transaction|trans|txn)type",
}
_ATTRIBUTE_HEADINGS = {
    "reinsurance": r"reinsurance(basis)?|ribasis|gross(or|ceded)?net",
    "component": r"(loss|claim)?component|costtype",
    "currency": r"currency(code)?|ccy|curr",
}
_KEYS |= {
    name: _ATTRIBUTE_HEADINGS.get(name, name.replace("_", ""))
    for name in ATTRIBUTES
    if name not in _KEYS
}
_FILLER = (
    "loss losses claim claims amount amounts amt total net to date todate period itd and of in the "
    "cum cumulative cumul incremental incr inc change movement alae dcc lae triangle usd eur gbp "
    "cad aud chf usdm eurm gbpm keur kusd teur mn "
    "k m dollars thousands millions omitted s 000 000s on"
)
_NOT_NAMES = "sheet data development reserves earned as at valued evaluated exhibit table page"
_TITLE_DATE = re.compile(
    r"(?i)\b(\d\d?(st|th)?[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?[- ](\d\d?(st|th)?,? )?\d{2,4}\b"
    r"|\b\d+([-/.]\d+){2}\b"
)
_WITH_IBNR = re.compile(r"(?i)\b((ex|in)cl(uding)?\.?|with(out)?) (bulk( and| &)? )?ibnr\b")
_AMOUNT_WORDS = {
    "paid": r"paid|payments?|pd|check|cheque",
    "reported": r"reported|rptd|(case|reported) incurred|incurred (case|reported)",
    "incurred": r"incurred|incur|incd",
    "carried": r"(carried|booked)( ultimates?)?|ultimates?",
    "case": r"case( reserves?| outstanding| os)?|outstanding( case)?( reserves?)?|reserves?"
    r"|(os|oslr|rbns)( reserves?)?",
    "bulk": r"bulk( ibnr)?( reserves?)?",
    "reported_count": r"(reported )?(counts?|number)( reported)?",
    "closed_count": r"closed( counts?| number)?|(counts?|number) closed",
    "open_count": r"open( counts?| number)?|(counts?|number) open",
    "closed_part": r"closed (paid|un paid|unpaid|with pay\w*|without pay\w*)( counts?)?",
    "premium": r"(earned )?prem(iums?)?( earned)?|n?ep",
    "premium_direct": r"(earned )?prem(iums?)?( earned)? (dir|direct|gross)( assumed)?|gep"
    r"|(direct|gross)( assumed)? (earned )?prem(iums?)?",
    "premium_ceded": r"(earned )?prem(iums?)?( earned)? ceded|ceded (earned )?prem(iums?)?",
    "exposure": r"(earned )?exposures?|payroll|population|(earned )?(car|vehicle|house) years",
    "value": r"|values?|transaction",
}
_AMOUNT_WORDS |= {name: name.replace("_", " ") for name in AMOUNTS if name not in _AMOUNT_WORDS}
_UNITS = (
    (1e6, r"\bmillions?\b|[$€£] ?(m|mm|mn)\b|\((m|mm|mn)\)|\b000,000s?\b|\bm€"),
    (1e3, r"\bthousands?\b|(?<![\d,.])000'?s?\b|[$€£] ?k\b|\(k\)|\b[kt](eur\b|usd\b|gbp\b|€)"),
    (1.0, r"\b(whole|in) (dollars|euros|pounds|units)\b"),
)
_TITLES = {
    "open_count": r"open\b.*\b(counts?|number)|(counts?|number)\b.*\bopen",
    "closed_count": r"closed\b.*\b(counts?|claims|number)|(counts?|claims|number)\b.*\bclosed"
    r"|(settled|finali[sz]ed)\b.*\b(counts?|numbers?)|(counts?|number)\b.*\b(settled|finali[sz]ed)",
    "reported_count": r"counts?|cnts?|number of|claim numbers",
    "carried": r"carried|booked|(?<!to )(?<!and )(?<!with )ultimates?"
    r"|(incurred|reported|paid plus)\b.*\b(including|incl|with|plus) (bulk|ibnr)",
    "bulk": r"bulk",
    "reported": r"case incurred|paid (plus |and )?(case|outstanding|o ?s)"
    r"|rptd|reported(?! (at|as|in|but)\b)",
    "incurred": r"incurred|incd",
    "case": r"case|outstanding|o ?s|oslr|rbns|reported but not settled",
    "paid": r"paid|payments?",
    "premium": r"premiums?",
    "exposure": r"exposures?",
}
_DERIVED = (
    r"factors?|ratios?|ldfs?|ata|age to age|link|averages?|avg"
    r"|severity|severities|frequency|percent(ages?)?|proportions?|acpc|weights"
    r"|paid (claim )?counts?|number of (claims paid|paid claims|payments)"
    r"|(paid|incurred|reported|costs?|loss(es)?) per|differences?|diff|variances?|future"
    r"|projected|projection|expected|open|salvage|subrogation|recoveries|ceded|on closed"
    r"|best estimate|(completed|full) (triangle|square)|cdfs?|residuals|patterns?"
    r"|fitted|forecast|inflation adjusted|discounted"
    r"|(paid|closed) to (reported|incurred)|but not (enough )?reported"
    r"|(?<!including )(?<!incl )(?<!with )(?<!plus )(?<!bulk and )(?<!bulk )ibnr"
)
_NOTE = re.compile(
    r"(?i)[*†]|\(\w\) |(notes?|n\.?b|sources?|quelle|fuente|nota|hinweis|remarque)\b\W*[:.\d]"
    r"|(all |amounts |figures |data |this )*(includ|exclud)(es?|ing)\b"
)
_STUDY = re.compile(
    r"\b(study|review|valuation|analysis|estimation|calculation|exercise|report|indication)\b"
)
_MOVEMENT = r"(in|during|for|this|current)( the)? (year|quarter|month|period)"
_RESULT = re.compile(
    r"\b(ult\w*|ibnr|reserves?|unpaid|totals?|sum|latest|diagonal|selected|current|cumulative|se"
    r"|s e|cv|errors?|age|tail|written)\b"
)
_LEAVING_OUT = re.compile(
    r"\b((net|gross) of|excl|excluding|without|before|after)"
    r"( (and|bulk|ibnr|reserves?|salvage|subrogation|recoveries|ceded|reinsurance))+"
)
_SUMMARY = re.compile(
    r"(\d+\.? )?(grand |sub-? ?)?(totals?|sum)\b[ :.]*(all years|of .*)?$|all years$|.* totals?:?$",
    re.IGNORECASE,
)
_PRIOR = re.compile(
    r"(\d+\.? ?)?(all )?prior( years?| to \d{4})?[ .]*$|\d{4} ?(&|and) ?(prior|earlier|before)$"
    r"|(pre|before|<=?)[- ]?\d{4}$",
    re.IGNORECASE,
)


def words(text: str) -> str:
    """`CumPaidLoss` and `cum_paid_loss` as `cum paid loss`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def english_words(text: str) -> str:
    """`words`, with French, German and Spanish reserving terms put into English."""
    return words(in_english(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


@functools.lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """What a column holds, going by its heading."""
    if len(heading) > 120 or "%" in heading:
        return None
    heading = in_english(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    squeezed = words(heading).replace(" ", "")
    if not squeezed:
        return None
    unbracketed = words(re.sub(r"\(.*?\)", "", heading)).replace(" ", "")
    for spelling in (squeezed, unbracketed):
        for role, pattern in _KEYS.items():
            if re.fullmatch(pattern, spelling):
                return role
    return _amount_role(heading)


def _amount_role(heading: str) -> str | None:
    """The measure that a heading names, with or without spaces, as in CUMPAIDLOSS."""
    text = words(re.sub(rf"(?i)_({'|'.join(CAS_LINES)})$", "", heading))
    text, filler = re.sub(r"\bo s\b", "os", text), _FILLER.split()
    text = re.sub(rf"(?<=paid|ents)( losses| claims)? {_MOVEMENT}$", "", text)
    kept = " ".join(word for word in text.split() if word not in filler)
    for role, pattern in _AMOUNT_WORDS.items():
        if re.fullmatch(pattern, kept) and (kept or re.search("loss|amount|amt|claims", text)):
            return role
    around = "(cum|cumulative|incremental|total|net|loss|losses|claims?|amount){0,3}"
    for role, pattern in _AMOUNT_WORDS.items():
        if role != "value" and re.fullmatch(f"{around}({pattern.replace(' ', '')}){around}", text):
            return role
    if text.startswith("gross ") or text.endswith(" gross"):
        inner = _amount_role(text.removeprefix("gross ").removesuffix(" gross"))
        return inner if inner in LOSSES else None
    return None


def cas_line(heading: str) -> str | None:
    """The line that the CAS's per-line files mark on their amount columns."""
    return CAS_LINES.get(heading.lower().rpartition("_")[2]) if "_" in heading else None


def measure_in(title: str) -> str | None:
    """The one measure that a title, a sheet name or a file name speaks of."""
    return _measure_in(_title_words(title))


def _title_words(title: str) -> str:
    return english_words(re.sub(r"(?<=[^\W\d]) ?\+ ?(?=[^\W\d])", " plus ", title))


def _measure_in(english: str) -> str | None:
    text = re.sub(r"years? in which .*?incurred", "", _LEAVING_OUT.sub("", english))
    found = []
    for measure, pattern in _TITLES.items():
        text, hits = re.subn(rf"\b({pattern})\b", "", text)
        found += [measure] * bool(hits)
    if found and found[0] in (*COUNTS, "bulk", "carried"):
        return found[0]
    losses = [measure for measure in found if measure in LOSSES] or found
    if losses == ["reported", "incurred"]:
        return "reported"
    return losses[0] if len(losses) == 1 else None


def is_derived(title: str, components: bool = False) -> bool:
    """Whether a title is that of an exhibit worked out from the data, such as link ratios.

    Salvage and ceded amounts count as such, unless `components` says that they are being read.
    """
    text = _LEAVING_OUT.sub("", re.sub(r"net of .*", "", _title_words(title)))
    if _measure_in(text) == "case" and "ibnr" in text.split():
        return True
    if _measure_in(text) == "open_count":
        text = re.sub(r"\bopen\b", "", text)
    if components:
        text = re.sub(r"salvage|subrogation|recoveries|ceded", "", text)
    return "%" in title or bool(re.search(rf"\b({_DERIVED})\b", text))


def is_note(line: str) -> bool:
    """Whether a line above a table is a note, which may speak of anything."""
    return bool(_NOTE.match(line))


def is_remark(line: str) -> bool:
    """Whether a line is a note, or names the whole study, as `IBNR review` does."""
    text = english_words(line)
    is_of_data = re.search(r"\b(paid|payments?|reported|incurred|counts?|premiums?)\b", text)
    is_of_study = (
        _STUDY.search(text) and not is_of_data and not is_derived(text.replace("ibnr", ""))
    )
    return is_note(line) or bool(is_of_study)


def remarks_last(captions: Iterable[str]) -> list[str]:
    """Captions in the order in which they are trusted to say what a table holds."""
    return sorted(captions, key=is_remark)


def is_result(heading: str) -> bool:
    """Whether a column is headed as something worked out, such as an ultimate or a total."""
    return bool(_RESULT.search(english_words(heading))) or is_derived(heading)


def name_in(title: str) -> str:
    """What is left of a title such as `Auto paid ($000)` to name a segment by."""
    generic = {*_FILLER.split(), *_NOT_NAMES.split()}
    undated = _WITH_IBNR.sub(" ", _TITLE_DATE.sub(" ", in_english(title)))
    kept: list[str] = []
    after_name = False
    for word in re.findall(r"[^\W_]+(?:['&][^\W_]+)?", undated):
        numbers_it = after_name and bool(re.fullmatch(r"[1-9]\d{0,2}", word))
        after_name = not (
            word.lower() in generic
            or re.fullmatch(r"(?i)(sheet|[acfpu]y|uwy)?\d+([qh]\d)?|[qh]\d|closed", word)
            or _measure_in(words(word))
        )
        kept += [word] * (after_name or numbers_it)
    return " ".join(kept)


def stated_cumulative(text: str) -> bool | None:
    """Whether a heading or title says cumulative (True), incremental (False) or neither."""
    spaced = english_words(text)
    incremental = re.search(
        r"\b(incr|change|movements?|in (the )?period|non cumulative)\b|incremental"
        rf"|\b(paid|payments)( losses| claims)? {_MOVEMENT}$",
        spaced,
    )
    cumulative = re.search(r"\b(cum|cumul|to date|itd)\b|(?<!non )cumulative|^cumpaid", spaced)
    return None if bool(incremental) == bool(cumulative) else bool(cumulative)


def reinsurance_basis(text: str) -> str | None:
    """`gross` or `net`, unless that is said of something else, such as salvage."""
    found = set(re.findall(r"\b(gross|net)\b(?! of (?!reins))", english_words(text)))
    return found.pop() if len(found) == 1 else None


def stated_unit(text: str) -> float | None:
    """The unit that a heading or title states: 1,000 for `($000)`."""
    text = in_english(text).lower().replace("_", " ")
    return next((unit for unit, pattern in _UNITS if re.search(pattern, text)), None)


def is_total(label: str) -> bool:
    """Whether a label is that of a row of totals."""
    return bool(_SUMMARY.match(in_english(label)))


def is_prior(label: str) -> bool:
    """Whether a label stands for all the origins before the first, as `2013 & prior` does."""
    return bool(_PRIOR.match(in_english(label)))
