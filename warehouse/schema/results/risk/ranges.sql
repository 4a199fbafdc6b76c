-- Each segment's unpaid losses by every range model: ultimate less paid, or less reported
-- where paid is not given.
CREATE TABLE ranges (
    segment VARCHAR,
    model VARCHAR, -- The range model.
    horizon VARCHAR, -- ultimate, or one_year: the next year's payments plus the reserve at its end.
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
    commutation_price DOUBLE, -- A reserve (ranges.commutation_reserve, else the carried, else the selected) plus the expected excess over it, undiscounted.
    distribution VARCHAR, -- The shape, such as lognormal, student_t or simulated.
    p99_5_sampling_error DOUBLE, -- The Monte Carlo standard error of p99_5. NULL if not simulated.
    mean_sampling_error DOUBLE, -- The Monte Carlo standard error of the mean. NULL if not simulated.
    measure VARCHAR, -- paid or reported, for a model of one triangle.
    is_chosen BOOLEAN -- True for the model behind roll-ups, risk transfer and emergence (ranges.model).
);
