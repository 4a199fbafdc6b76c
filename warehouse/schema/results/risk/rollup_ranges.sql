-- Projected unpaid losses by line, by company and for the whole book: net, and in the reporting
-- currency. ledger_ranges adds ULAE, adjustments and margins.
CREATE TABLE rollup_ranges (
    level VARCHAR, -- book, line or company.
    name VARCHAR, -- The line or the company; all for the book.
    model VARCHAR, -- The segments' range model; mixed if they differ.
    horizon VARCHAR, -- ultimate, or one_year: the next year's payments plus the reserve at its end.
    combination VARCHAR, -- copula, under the correlations of [rollups]; or combined_history, for hindsight.
    segments INTEGER, -- How many segments are added.
    segments_without_range INTEGER, -- How many of them have no range, and count at their selected reserve.
    mean DOUBLE, -- The expected unpaid losses. NULL where the model does not apply; findings say why.
    std_error DOUBLE, -- Their standard error.
    p5 DOUBLE, -- Percentile 5.
    p10 DOUBLE, -- Percentile 10.
    p25 DOUBLE, -- Percentile 25.
    p50 DOUBLE, -- Percentile 50.
    p75 DOUBLE, -- Percentile 75.
    p90 DOUBLE, -- Percentile 90.
    p95 DOUBLE, -- Percentile 95.
    p99 DOUBLE, -- Percentile 99.
    p99_5 DOUBLE, -- Percentile 99.5.
    value_at_risk DOUBLE, -- p99_5 less the mean: the loss side.
    tail_value_at_risk DOUBLE, -- The mean of outcomes above p99_5, less the mean. NULL if that is infinite.
    selected_unpaid DOUBLE, -- The selected reserve, measured the same way.
    selected_percentile DOUBLE, -- The chance, from 0 to 1, that the selected reserve is enough.
    carried_unpaid DOUBLE, -- The carried reserve, measured the same way.
    carried_percentile DOUBLE, -- The chance, from 0 to 1, that the carried reserve is enough.
    commutation_price DOUBLE, -- The carried reserve (or else the selected) plus the expected excess over it, undiscounted.
    distribution VARCHAR, -- The shape, such as lognormal, student_t or simulated.
    p99_5_sampling_error DOUBLE, -- The Monte Carlo standard error of p99_5. NULL if not simulated.
    independent_std_error DOUBLE, -- The standard error if the reserving classes were independent.
    summed_std_error DOUBLE -- The sum of their standard errors, as if they moved as one.
);
