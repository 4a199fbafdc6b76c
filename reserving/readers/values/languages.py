"""French, German and Spanish headings, titles and months, put into the English that is recognised.

Patterns are written in lower case without accents. Where several match, the first wins, so a
phrase comes before its words. Words that are also English, such as "prime", "charge" and "stand",
are translated only in a phrase or when they are the whole text.
"""

from __future__ import annotations

import functools
import re
import unicodedata

_OF = r"(?:[ _](?:de[ _]la|de[ _]l|del|des|du|de|d|der)(?=[ _'\u2019]))?[ _'\u2019]*"
_PERIODS = {
    "year": r"annees?|exercices?|anos?|anios?|ejercicios?|jahre?n?",
    "half year": r"semestres?|halbjahre?",
    "quarter": r"trimestres?|quartale?",
    "month": r"mois|mes(?:es)?|monate?n?",
    "period": r"periodes?|periodos?|perioden",
    "date": r"date|fecha|datum|tag",
}
_KINDS_OF_PERIOD = {
    "accident": (
        r"surv(?:enance)?|sinistre|ocurrencia|siniestro|accidente?",
        r"(?:schaden)?anfall|schaden|ereignis|unfall",
    ),
    "underwriting": (r"souscription|suscripcion", r"zeichnungs|vertrags"),
    "report": (r"declaration|declaracion|notificacion|aviso|reporte", r"melde"),
    "origin": (r"origine|origen", r"ursprungs"),
    "development": (
        r"developpement|dev|deroulement|liquidation|desarrollo",
        r"abwicklungs|entwicklungs",
    ),
    "valuation": (
        r"evaluation|inventaire|arrete|observation|vision|valoracion|valuacion|evaluacion|corte"
        r"|cierre",
        r"bewertungs(?:stich)?|stich|bilanz(?:stich)?",
    ),
    "calendar": (r"comptable|calendaire|calendario|contable", r"kalender|geschafts|geschaefts"),
    "payment": (r"paiement|reglement|pago|movimiento", r"zahlungs|buchungs"),
    "close": (r"cloture[ _]du[ _]sinistre", r"schliessungs"),
}
"""Each kind as it follows the period in French and Spanish, and as it leads it in German."""
_CLAIMS = r"(?:sinistres?|siniestros?|dossiers?|reclamos|reclamaciones)"
_TERMS = {
    "factors": rf"(?:facteurs?|coefficients?|factores|coeficientes?)(?:{_OF}(?:developpement"
    r"|passage|desarrollo))?|[a-z]*faktor(?:en)?|cadences?",
    "loss ratio": r"(?:ratios?|rapports?)[ _](?:s[ /]?p|sinistres[ _]a[ _]primes)|s/p"
    rf"|(?:taux|ratios?){_OF}sinistralite|schadens?quoten?"
    rf"|(?:ratio|indice|tasa){_OF}siniestralidad",
    "average": r"moyen(?:ne)?s?|durchschnitt[a-z]*|mittelwerte?|promedios?|medios?",
    "projected": r"projetee?s?|completee?s|estimee?s?|prognos[a-z]+|vervollstandigte?s?"
    r"|geschatzte?[sn]?|proyectad[oa]s?|proyeccion|completad[oa]s?|estimad[oa]s?",
    "ibnr": r"(?:ocurridos|incurridos)[ _](?:y[ _]|pero[ _])?no[ _](?:reportados|declarados)"
    r"|tardifs|spatschaden[a-z]*|spaetschaden[a-z]*",
    "ultimate": r"(?:charges?|couts?)[ _](?:ultimes?|finales?)|ultimes?|endschaden[a-z]*"
    r"|(?:coste?o?|siniestralidad)[ _](?:ultim[oa]|final)",
    "closed count": rf"(?:(?:nombres?|nb|numero|cantidad){_OF})?{_CLAIMS}"
    r"[ _](?:clos|fermes|cerrados)"
    r"|(?:anzahl[ _])?(?:geschlossene|erledigte)r?[ _]schae?den",
    "claim number": rf"(?:numero|num|no|n[º°]|id){_OF}(?:sinistre|siniestro|dossier)"
    r"|schaden(?:nummer|nr)",
    "count": rf"(?:nombres?|nb|numero|n[º°]|cantidad){_OF}{_CLAIMS}|^nombres$"
    r"|anzahldreieck"
    r"|(?:schaden)?anzahl|schadenzahl(?:en)?",
    "incurred": rf"charges?{_OF}(?:dossiers?(?:[ _/]+(?:a[ _]|par[ _])?dossiers?)?|sinistres?|d/d)"
    r"|charges?(?=[ _](?:cumul|brute|nette|totale))|(?<=des )charges|(?<=de )charges?|^charges?$"
    r"|(?<=montant[ _])charges?|encourue?s?|sinistres[ _]survenus|aufwandsdreieck"
    r"|(?:schadens?|gesamt)?aufw(?:ae?|e)nd(?:e|ungen)?"
    r"|(?:(?:coste?o?s?|siniestralidad)[ _])?incurrid[oa]s?|(?<=de )cost[eo]s"
    r"|ocurridos",
    "reported": r"declaree?s?|gemeldete?[rn]?|reportad[oa]s?|declarad[oa]s?",
    "case reserves": rf"provisions?{_OF}(?:dossiers?(?:[ _/]+(?:a[ _]|par[ _])?dossiers?)?|d/d)"
    r"|psap|(?:einzel(?:fall|schaden)?|bedarfs)(?:reserven?|rue?ckstellung(?:en)?)"
    r"|reservas?[ _](?:de[ _])?casos?"
    r"|(?:(?:reservas?|provision(?:es)?)[ _](?:de[ _]siniestros[ _])?)?"
    r"pendientes?(?:[ _]de[ _]pago)?",
    "reserves": r"(?:schadens?)?rue?ckstellung(?:en)?|schadenreserven?|reserven|reservas?"
    r"|provisiones|^provisions$",
    "paid": r"reglements?|paiements?|payes?|payees|regles?|(?:schadens?)?zahlung(?:en)?"
    r"|zahlungsdreieck|zahl(?:ungs)?betrag|auszahlung(?:en)?|(?:be|ge)zahlte?[rn]?|pagos?|pagad[oa]s?",
    "written premium": r"primes?[ _]emises?|gebuchte[ _](?:prae?mien?|beitrae?ge)"
    r"|primas?[ _](?:emitidas?|suscritas?)",
    "earned premium": r"(?:primes?|cotisations?)[ _]acquises?|primas?[ _](?:devengadas?|ganadas?"
    r"|imputadas?)|verdienter?[ _](?:prae?mien?|beitrae?ge?)",
    "premium": r"primes|^prime$|cotisations|prae?mien?|beitrae?ge?|primas|^prima$"
    r"|(?:prae?mien|beitrags)einnahmen",
    "exposure": r"exposition|exposicion|expuestos|jahreseinheiten",
    "incremental": r"(?:non|no|nicht)[ _-](?:cumulee?s?|acumulad[oa]s?|kumulierte?[rsn]?)"
    r"|decumulee?s?|incrementa(?:ux|les?)|increments|inkrementelle?[rsn]?|zuwae?chse?",
    "cumulative": r"cumulee?s?|cumulati(?:fs?|ves)|kumul(?:ierte?|ative?)[rsn]?|kum"
    r"|acumulad[oa]s?",
    "net of reinsurance": rf"(?:net(?:te)?s?|net[oa]s?){_OF}(?:reassurance|reaseguro)",
    "gross of reinsurance": rf"brut[eoa]?s?{_OF}(?:reassurance|reaseguro)",
    "net of salvage": rf"(?:net(?:te)?s?|net[oa]s?){_OF}(?:recours|recobros)",
    "gross of salvage": rf"brut[eoa]?s?{_OF}(?:recours|recobros)",
    "gross": r"brut[eoa]?s?|brutto",
    "net": r"nets|nettes?|netto|net[oa]s?",
    "ceded": r"cedees?|cedes|^cessions$|zedierte?[rn]?|cedid[oa]s?",
    "salvage received": r"recours[ _]encaisses",
    "salvage": r"recours|regresse?|recobros?|salvamentos?",
    "claims": r"sinistres?|siniestros?|schae?den",
    "amount": r"montants?|betrag|betrae?ge|importes?|montos?",
    "value": r"valeurs?|werte?|valor(?:es)?",
    "development": rf"edad{_OF}desarrollo"
    r"|developpement|deroulement|abwicklung|entwicklung|desarrollo",
    "lag": r"delai|decalage|retraso",
    "age": r"^alter$|^edad$|anciennete|antiguedad",
    "accident year": r"survenance|^ocurrencia$",
    "origin": r"^origine$|^origen$",
    "triangle": r"triangulos?|(?:abwicklungs|schaden)?dreiecke?",
    "line": r"^(?:branche|sparte|ramo)$",
    "company": r"^(?:societe|compagnie|gesellschaft|compania|entidad)$",
    "measure": r"^(?:mesure|indicateur|kennzahl|medida|concepto)$",
    "currency": r"^(?:devise|monnaie|wae?hrung|moneda|divisa)$",
    "thousands": r"milliers|tausend|tsd|(?<=en )miles",
    "millions": r"millionen|mio|millones",
    "total": r"total[ _]general|totaux|totales|(?:gesamt)?summe"
    r"|gesamt(?:ergebnis)?|insgesamt|^suma$",
    "prior": r"(?:(?:annees|exercices|anos)[ _])?(?:anterieure?s?|anteriores)|vorjahre",
    "valuation date": r"^stand$",
    "data": r"donnees|daten|datos",
    "sheet": r"(?:feuil(?:le)?|tabelle|blatt|hoja)\d*",
}
_MONTHS = (
    "janvier januar janner enero",
    "fevrier februar febrero",
    "mars marz maerz mrz marzo",
    "avril april abril",
    "mai mayo",
    "juin juni junio",
    "juillet juli julio",
    "aout august agosto",
    "septembre september septiembre setiembre",
    "octobre oktober octubre",
    "novembre november noviembre",
    "decembre dezember diciembre",
)
_LINKING_WORDS = re.compile(
    r"\b(?:de|des|du|del|la|le|les|los|las|el|en|par|por|et|y"
    r"|der|die|nach|je|und|im|[dl](?=['\u2019]))"
    r"\b['\u2019]?"
)


def _phrases() -> list[tuple[str, str]]:
    """Each English term with the pattern of its foreign ones, in the order that they are tried."""
    periods = [
        (f"{kind} {period}", rf"(?:{names}){_OF}(?:{after})|(?:{before})[ _-]?(?:{names})")
        for kind, (after, before) in _KINDS_OF_PERIOD.items()
        for period, names in _PERIODS.items()
    ]
    alone = _PERIODS | {"date": "fecha|datum"}
    return [*periods, *_TERMS.items(), ("months", "meses|monaten?|(?<=en )mois"), *alone.items()]


@functools.cache
def _dictionary() -> tuple[re.Pattern[str], list[str]]:
    english, patterns = zip(*_phrases(), strict=True)
    choices = "|".join(f"({pattern})" for pattern in patterns)
    return re.compile(rf"(?<![a-z])(?:{choices})(?![a-z])"), list(english)


def without_accents(text: str) -> str:
    """The text in lower case and without accents, letter for letter."""
    if text.isascii():
        return text.lower()
    return "".join(unicodedata.normalize("NFD", letter)[0].lower()[0] for letter in text)


@functools.lru_cache(maxsize=1 << 14)
def in_english(text: str) -> str:
    """The text with its reserving terms in English. Other words, such as names, stay as typed."""
    if len(text) > 300 or not re.search(r"(?i)[^\W\d]{2}|s/p", text):
        return text
    pattern, english = _dictionary()
    pieces, end = [], 0
    for found in pattern.finditer(without_accents(text)):
        pieces += [text[end : found.start()], english[(found.lastindex or 1) - 1]]
        end = found.end()
    translated = "".join([*pieces, text[end:]])
    if translated.lower() == text.lower():
        return text
    return " ".join(_LINKING_WORDS.sub(" ", translated).split())


def month_named(word: str) -> int:
    """The number of the month that a word names or abbreviates, or 0 if it is not just one."""
    word = without_accents(word)
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 and len(word) > 2 else 0
