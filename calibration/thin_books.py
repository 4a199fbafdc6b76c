"""Score the default's ranges on small books, and on books with one measure only.

    python -m calibration.thin_books

Each book is five, seven or ten accident years of a company's line, valued alone. The outcome is the
last ultimate that the company carried. The range's constants were chosen on these same books.
"""

import pandas as pd

from calibration.cas import book_facts, history, usable_cells
from calibration.valuing import default_estimates, show, with_each_measure

_HISTORIES = ((2007, 10), (2007, 7), (2004, 7), (2007, 5), (2002, 5), (1992, 5))
"""Each book's last accident year, and its number of years."""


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


if __name__ == "__main__":
    main()
