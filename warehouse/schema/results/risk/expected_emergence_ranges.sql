-- The range of each segment's losses in the next quarter and in the next twelve months, on the
-- origins that have begun. The next valuation's emergence_ranges places the actual losses in it.
CREATE TABLE expected_emergence_ranges (
    segment VARCHAR,
    measure VARCHAR,
    months INTEGER, -- 3 or 12: the length of the period, which starts at the valuation date.
    period_end DATE, -- Its last day.
    model VARCHAR, -- The chosen range model.
    expected DOUBLE, -- The losses expected: the sum of expected_emergence up to period_end.
    std_error DOUBLE, -- The standard error of that prediction.
    p5 DOUBLE, -- Percentile 5.
    p25 DOUBLE, -- Percentile 25.
    p50 DOUBLE, -- Percentile 50.
    p75 DOUBLE, -- Percentile 75.
    p95 DOUBLE -- Percentile 95.
);
