"""Every public function explains its parameters, and has an example that gives what it shows."""

import doctest
import inspect

import pandas as pd
import pytest

import reserveflow
from reserveflow.notebook.estimate import Estimate

pytestmark = pytest.mark.xdist_group("docstrings")

# The factors are 330 / 220 = 1.5 and 165 / 150 = 1.1, so 0, 18 and 91 are unpaid.
PAID_TRIANGLE = pd.DataFrame(
    {
        "origin": [2021, 2021, 2021, 2022, 2022, 2023],
        "age_months": [12, 24, 36, 12, 24, 12],
        "paid": [100, 150, 165, 120, 180, 140],
    }
)
CHAIN_LADDER = {
    "development": {"credibility": False},
    "tail": {"method": "none"},
    "selection": {"weights": {"paid_chain_ladder": 1}},
}
EXPORTED = {name: getattr(reserveflow, name) for name in reserveflow.__all__}
PUBLIC = {
    **{name: item for name, item in EXPORTED.items() if inspect.isfunction(item)},
    **{f"Estimate.{n}": f for n, f in vars(Estimate).items() if callable(f) and n[0] != "_"},
    "Estimate": Estimate,
    "Triangle": reserveflow.Triangle,
}
WITH_FLOWS = ("run", "backtest", "backfill", "rerun", "connect", "sql")


@pytest.fixture(scope="module")
def reviewed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reviewed")
    reserveflow.run(PAID_TRIANGLE, project=folder, overrides=CHAIN_LADDER)
    return folder


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_every_parameter_is_explained(name):
    parameters = set(inspect.signature(PUBLIC[name]).parameters) - {"self"}
    assert [p for p in parameters if f"\n    {p}: " not in inspect.getdoc(PUBLIC[name])] == []


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.flow] * (n in WITH_FLOWS)) for n in PUBLIC]
)
def test_the_example_gives_what_it_shows(name, request, tmp_path):
    text = inspect.getdoc(PUBLIC[name])
    known = {
        "reserveflow": reserveflow,
        "paid_triangle": PAID_TRIANGLE,
        "chain_ladder": CHAIN_LADDER,
        "folder": tmp_path,
        "reviewed": request.getfixturevalue("reviewed") if "reviewed)" in text else None,
    }
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, known, name, None, 0)
    )
    assert outcome.attempted > 0 and outcome.failed == 0
