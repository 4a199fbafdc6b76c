"""Ordinary row conditions are plain data. Any other is code."""

import pytest

from expectations.row_conditions import is_ordinary


def comparison(column, parameter=1):
    return {
        "type": "comparison",
        "column": {"name": column},
        "operator": ">",
        "parameter": parameter,
    }


@pytest.mark.parametrize(
    "condition",
    [
        None,
        "age_months >= 24 and line == 'motor'",
        "(paid > 0.5 * reported) & ~(line in ['a', 'b']) | (`case` < -1e6)",
        "premium.notna() and segment.str.startswith('wk') and company == 'ann@lloyds'",
        "origin.dt.year.between(2001, 2005) and abs(paid) > 0",
        "segment.str.contains('wk', case=False)",
        'col("age_months") > 12',
        'col("premium").notnull()',
        'col("premium").notNull()',
        "segment.str[:2] == 'wk' and paid > paid.quantile(0.9)",
        {"type": "and", "conditions": [comparison("paid"), comparison("line", "l'auto")]},
        {"type": "nullity", "column": {"name": "premium"}, "is_null": False},
        {"type": "pass_through", "pass_through_filter": "paid > 0"},
    ],
)
def test_a_comparison_is_ordinary(condition):
    assert is_ordinary(condition)


@pytest.mark.parametrize(
    "text",
    [
        "paid.to_csv('copy.csv')",
        "@pd.read_pickle('file')",
        "paid.__class__ == 1",
        "paid.apply('print') > 0",
        "paid.isin(paid.to_csv('copy.csv'))",
        "segment.str.contains(pat=paid.to_csv('copy.csv'))",
        "paid > 0\npaid.to_csv('copy.csv')",
        "paid > 0 # \x0bpaid.to_csv('copy.csv')",
        "`a'` + paid.to_csv('copy.csv') + `'b`",
        "segment.str[paid.to_csv('copy.csv') :] == 'wk'",
        "[p for p in paid]",
        "(" * 5_000,
    ],
)
def test_anything_else_is_code_however_it_is_wrapped(text):
    passed_through = {"type": "pass_through", "pass_through_filter": text}
    for condition in (text, passed_through, {"type": "or", "conditions": [passed_through]}):
        assert not is_ordinary(condition)


def test_a_name_cannot_carry_code_out_of_its_quotes():
    assert not is_ordinary(comparison("paid` + paid.to_csv('copy.csv') + `paid"))
    assert not is_ordinary({"$PARAMETER": "condition"})
    assert not is_ordinary(comparison("paid") | {"$PARAMETER": "condition"})
    assert not is_ordinary("col(\"paid.to_csv('copy.csv')\") > 0")
