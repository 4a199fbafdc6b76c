"""One small book, origins 2020 to 2023, and the ways of writing it into a sheet."""

import itertools

from tests.reserving.readers.support import triangle

YEARS = [2020, 2021, 2022, 2023]
AGES = [12, 24, 36, 48]
PAID = [[410, 905, 1180, 1310], [455, 960, 1290], [390, 880], [520]]
REPORTED = [[900, 1250, 1380, 1410], [980, 1300, 1470], [860, 1190], [1100]]
PREMIUM = [2000, 2100, 2050, 2400]
DATED = "data.valuation_date = 2023-12-31\n"


def block(amounts=PAID, corner="Accident year", top=AGES, side=YEARS):
    return [[corner, *top], *([label, *row] for label, row in zip(side, amounts, strict=False))]


def turned(rows):
    return [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]


def beside(*tables):
    """Tables side by side, with a blank column between them."""
    widths = [max(map(len, table)) + 1 for table in tables]
    return [
        [cell for row, n in zip(rows, widths, strict=True) for cell in [*row, *[""] * n][:n]]
        for rows in itertools.zip_longest(*tables, fillvalue=[])
    ]


def increments(amounts=PAID):
    return [[after - before for before, after in itertools.pairwise([0, *row])] for row in amounts]


def link_ratios(amounts=PAID):
    return [[round(b / a, 3) for a, b in itertools.pairwise(row)] for row in amounts[:-1]]


def completed(amounts=PAID):
    return [[*row, *(row[-1] + 101.5 * n for n in range(1, 5 - len(row)))] for row in amounts]


def loss_ratios(amounts=PAID, whole=1):
    return [[whole * x / p for x in row] for row, p in zip(amounts, PREMIUM, strict=True)]


def as_csv(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def cells(amounts=PAID):
    """The amounts as `support.triangle` gives them."""
    return {
        f"{year}-01": dict(zip(AGES, row, strict=False))
        for year, row in zip(YEARS, amounts, strict=True)
    }


def found(result, measure="paid", segment="all"):
    return {
        origin: {age: round(amount, 6) for age, amount in row.items()}
        for origin, row in triangle(result, measure, segment).items()
    }


def premiums(result):
    return [row[12] for row in triangle(result, "premium").values()]


def warnings(result):
    findings = result.tables["findings"]
    return findings["message"][findings["severity"] != "info"].tolist()
