"""The sheets that only some versions have: claims behind the movement, and held ultimates."""

from __future__ import annotations

from reserving.reports.content.figures import Figures
from reserving.reports.content.story.claims import claims
from reserving.reports.content.story.fast_close import held
from reserving.reports.workbook.spreadsheet import Column, Spreadsheet


def write_claims(book: Spreadsheet, figures: Figures) -> None:
    rows = claims(figures)
    if rows.empty:
        return
    columns = [
        Column("Segment", rows["segment"]),
        Column(figures.period.heading, rows["label"]),
        Column("Measure", rows["measure"]),
        Column("Claim", rows["claim"]),
        Column("The claim's movement", rows["amount"], "change"),
        Column("Movement of all claims", rows["actual"], "change"),
        Column("All claims against expected", rows["difference"], "change"),
    ]
    title = "The claims behind large differences from expected"
    book.table("Claims", title, "From the claim_movements view.", columns, frozen=4)


def write_held(book: Spreadsheet, figures: Figures) -> None:
    rows = held(figures).sort_values(["segment", "origin"])
    if rows.empty:
        return
    columns = [
        Column("Segment", rows["segment"]),
        Column(figures.period.heading, rows["label"]),
        Column("Ultimate held", rows["ultimate"], "amount", figures.alike),
        Column("Refit", rows["refit_ultimate"], "amount", figures.alike),
        Column("Refit less held", rows["difference"], "change", figures.alike),
    ]
    note = f"From the held_ultimates view. {figures.likeness.why_no_total}"
    book.table("Held ultimates", "What a refit would have said", note, columns, frozen=2)
