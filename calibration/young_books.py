"""Cross-validate the default on books with one or two years of history.

    python -m calibration.young_books

Each book is one or two accident years of a company's line, valued alone at the end of the later
one. The companies are dealt into five folds, and each fold is valued on benchmarks made from the
other four. The outcome is the last ultimate that the company carried: at 120 months for 1998 to
2007, and at 72 months or more for 1988 to 1992.
"""

from unittest import mock

import pandas as pd

from calibration.cas import book_facts, history, usable_cells
from calibration.make_benchmarks import benchmarks
from calibration.valuing import ALONE, default_estimates, show, with_each_measure
from reserving.development.benchmarks import benchmark
from reserving.development.benchmarks.industry import Industry

_FOLDS = 5
_LAST_YEARS = (*range(1988, 1993), *range(1998, 2008))


def young_books(cells: pd.DataFrame, last_years: tuple[int, ...] = _LAST_YEARS) -> pd.DataFrame:
    """The cells of every such book that has premium in each of its years."""
    books = pd.concat(history(cells, last, years) for last in last_years for years in (1, 2))
    return books[books.groupby("book")["premium"].transform("min") > 0]


def cross_validated(cells: pd.DataFrame, books: pd.DataFrame) -> pd.DataFrame:
    """Each book's estimates, on benchmarks that owe nothing to its company."""
    found = []
    for fold in range(_FOLDS):
        # Halving the code keeps the even ones, which alone have later outcomes, in every fold.
        others = Industry(benchmarks(cells[cells["company"] // 2 % _FOLDS != fold]))
        with mock.patch.object(benchmark, "industry", return_value=others):
            own = books[books["company"] // 2 % _FOLDS == fold]
            found.append(default_estimates(with_each_measure(own)))
    return pd.concat(found).join(book_facts(books), on="book")


def main() -> None:
    cells = usable_cells()
    books = young_books(cells)
    found = cross_validated(cells, books)
    show("All books", found, "given", "years")
    show("Regular books", found[found["regular"]], "given", "years")
    show("All books, by decade", found, "decade", "given", "years")
    show("Regular books, by line", found[found["regular"]], "line", "given")
    show("All books, by line", found, "line", "given")
    on_ibnr = found[found["given"] == "reported only"].assign(paid=lambda rows: rows["reported"])
    show("IBNR alone, where it turned out above zero", on_ibnr, "given", "years")
    without = default_estimates(with_each_measure(books), ALONE + "[benchmark]\nuse = false")
    show("Without a benchmark", without.join(book_facts(books), on="book"), "given", "years")


if __name__ == "__main__":
    main()
