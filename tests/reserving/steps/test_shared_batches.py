"""Segments with different judgement share a batch, and each gets the results it would get alone."""

import numpy as np
import pandas as pd

from reserving.assumptions import Assumptions
from reserving.steps.review import Review
from reserving.valuation import selection_file
from tests.paths import DATA
from tests.reserving.development.books import book, cells
from tests.reserving.steps.varied_judgement import Judge

NAMES = [f"class{n}" for n in range(12)]
BOOK = pd.concat(book(name, line=None) for name in NAMES)
"""No segment has a line, so none has peers and each can be valued alone."""
STEPS = (
    *("development", "tail", "averages", "diagnostics", "origin_overrides", "projections"),
    *("selection", "movement", "cashflows", "payment_model", "ranges"),
)


def valued(names, documents):
    """The rows of the second of two valuations, and that review."""
    prior = None
    for day, blocks in documents.items():
        document = {"simulation": {"draws": 100}, "segments": {n: blocks[n] for n in names}}
        data = cells(BOOK[BOOK["segment"].isin(names)], day)
        done = Review(data, Assumptions.published(document), prior=prior)
        prior = done.as_prior()
    return done.tables(*STEPS), done


def in_order(rows, segment):
    rows = rows[rows["segment"] == segment]
    keys = [name for name in rows if rows[name].dtype != float]
    return rows.astype(dict.fromkeys(keys, "str")).sort_values(keys).reset_index(drop=True)


def test_a_segment_has_the_same_results_in_a_shared_batch_as_alone():
    documents = {}
    for year in (2005, 2006):
        judge = Judge(10 + year, range(2001, year + 1))
        documents[f"{year}-12-31"] = {name: judge.block() for name in NAMES}
    together, done = valued(NAMES, documents)
    shared = max((batch.segments for batch in done["triangles"].batches), key=len)
    assert len(shared) >= 4
    for segment in shared[1:4]:
        alone, _ = valued([segment], documents)
        for view, rows in together.items():
            expected = in_order(alone.get(view, rows.iloc[:0]), segment).reindex(columns=list(rows))
            pd.testing.assert_frame_equal(
                in_order(rows, segment), expected, check_dtype=False, rtol=1e-7, atol=1e-7, obj=view
            )


def batches(*blocks, **shared):
    document = shared | {"segments": dict(zip(NAMES, blocks, strict=False))}
    laid_out = Review(cells(BOOK), Assumptions(document))["triangles"]
    return sorted(len(batch.segments) for batch in laid_out.batches)


def test_everyday_judgement_leaves_one_batch():
    assert batches(
        {"development": {"periods": 3, "average": "simple", "factors": {"paid": {"12": 2.0}}}},
        {"tail": {"paid": 1.05, "from_age": 60}, "expected": {"loss_ratio": 0.7}},
        {"tail": {"method": "weibull"}, "origins": {"2003": {"tail": {"paid": 1.1}}}},
        {"cashflows": {"inflation_stress": 0.03}, "berquist_sherman": {"severity_trend": 0.05}},
    ) == [12]


def test_other_sections_divide_a_batch_only_by_their_values():
    curves = [{"clark": {"curve": "weibull", "reason": f"Note {n}"}} for n in range(3)]
    assert batches(*curves, {"cashflows": {"period_months": 3}}) == [1, 3, 8]


def test_segments_with_their_own_discount_rates_share_a_batch():
    assert batches(*({"cashflows": {"rate": n / 100}} for n in range(5))) == [5, 7]


def test_a_pattern_at_other_ages_needs_another_batch():
    late = [{"tail": {"paid": factor, "from_age": 120}} for factor in (1.02, 1.03)]
    assert batches(*late) == [2, 10]


def test_the_triangles_are_reused_unless_the_batches_could_change():
    def key(**tail):
        return Assumptions({"segments": {"a": {"tail": tail}}}).only("quarter_end").fingerprint()

    assert key(paid=1.05) == key(method="bondy")
    assert key(paid=1.05, from_age=60) == key(paid=1.1, from_age=60) != key(paid=1.1, from_age=66)


def test_a_selection_keeps_its_origins_own_patterns_when_stored_and_cut():
    own = {"2002": {"tail": {"paid": 1.2}}, "2005": {"tail": {"paid": 1.5}}}
    document = {
        "tail": {"method": "none"},
        "selection": {"weights": {"paid_chain_ladder": 1}},
        "segments": {"class1": {"origins": own}, "class2": {"origins": {"2002": own["2005"]}}},
    }
    (plain,) = Review(cells(BOOK), Assumptions(document | {"segments": {}}))["selection"]
    made = Review(cells(BOOK), Assumptions(document))["selection"]
    (stored,) = selection_file.decode(selection_file.encode(made))
    rows = np.array([list(stored.segments).index(name) for name in ("class2", "class0", "class1")])
    cut, plain = (selection.subset(rows, np.arange(1, 5)) for selection in (stored, plain))
    tails = [[1.5, 1, 1, 1], [1, 1, 1, 1], [1.2, 1, 1, 1.5]]
    np.testing.assert_allclose(cut.ultimate / plain.ultimate, tails)


def test_origin_overrides_stored_by_the_first_release_still_give_its_ultimates():
    """The file was written by that release: see tests/data/README.md."""
    (stored,) = selection_file.decode((DATA / "released_origins.npz").read_bytes())
    # Paid of 100, 150 and 165 by age, and twice that; the tail is 1.2 for 2002 and else 1.
    np.testing.assert_allclose(stored.ultimate, [[165, 198, 165], [330, 396, 330]])
