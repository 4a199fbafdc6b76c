-- Unpaid losses by origin, where a range model has an answer. Percentiles do not add.
CREATE TABLE origin_ranges (
    segment VARCHAR,
    origin DATE,
    model VARCHAR, -- The range model.
    horizon VARCHAR, -- ultimate, or one_year: the next year's payments plus the reserve at its end.
    mean DOUBLE, -- The expected unpaid losses.
    std_error DOUBLE, -- Their standard error.
    p5 DOUBLE, -- Percentile 5.
    p50 DOUBLE, -- Percentile 50.
    p95 DOUBLE -- Percentile 95.
);
