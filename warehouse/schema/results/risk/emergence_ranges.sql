-- Each segment's losses since the prior valuation, in the range that it predicted for them.
CREATE TABLE emergence_ranges (
    prior_valuation_date DATE,
    segment VARCHAR,
    measure VARCHAR,
    model VARCHAR, -- The prior valuation's chosen range model.
    actual DOUBLE, -- The losses that emerged, as in actual_vs_expected.
    expected DOUBLE, -- What the prior valuation expected.
    std_error DOUBLE, -- The standard error of that prediction.
    p5 DOUBLE, -- Its percentile 5.
    p25 DOUBLE, -- Its percentile 25.
    p50 DOUBLE, -- Its percentile 50.
    p75 DOUBLE, -- Its percentile 75.
    p95 DOUBLE, -- Its percentile 95.
    percentile DOUBLE, -- Where the actual falls, from 0 to 1; high is adverse.
    is_extreme BOOLEAN -- True within ranges.emergence_tail of either end.
);
