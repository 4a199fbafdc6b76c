"""Score the default's ranges on small books, and on books with one measure only.

    python -m calibration.thin_books

Each book is five, seven or ten accident years of a company's line, valued alone. The outcome is the
last ultimate that the company carried. The range's constants were chosen on these same books.

Books of three and four years, which have just outgrown the industry's benchmark, are scored apart.
"""

import pandas as pd

from calibration.cas import book_facts, history, usable_cells
from calibration.valuing import ALONE, default_estimates, show, with_each_measure

_HISTORIES = ((2007, 10), (2007, 7), (2004, 7), (2007, 5), (2002, 5), (1992, 5))
"""Each book's last accident year, and its number of years."""
_SHORT_HISTORIES = [(last, years) for last in (1992, 2002, 2007) for years in (3, 4)]


def main() -> None:
    cells = usable_cells()
    books = pd.concat(history(cells, last, years) for last, years in _HISTORIES)
    found = default_estimates(with_each_measure(books)).join(book_facts(books), on="book")
    found = found[(found["paid"] > 0) & (found["premium"] > 0)]
    for title, rows in (("Regular books", found[found["regular"]]), ("All books", found)):
        place = rows.groupby(["last", "years"])["premium"].rank(pct=True)
        show(title, rows, "given")
        show(f"{title}, the smallest quarter by premium", rows[place <= 0.25], "given")
        show(f"{title}, ten years", rows[rows["years"] == 10], "given")

    books = pd.concat(history(cells, last, years) for last, years in _SHORT_HISTORIES)
    books = books[books.groupby("book")["premium"].transform("min") > 0]
    for title, config in (("the default", ""), ("benchmark.use = true", "[benchmark]\nuse = true")):
        found = default_estimates(with_each_measure(books), ALONE + config)
        found = found.join(book_facts(books), on="book")
        show(f"All books of three and four years, {title}", found, "years", "given")


if __name__ == "__main__":
    main()
