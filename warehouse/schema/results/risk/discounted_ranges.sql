-- The present value of each segment's unpaid losses, by every range model with an ultimate horizon.
-- It is empty unless [cashflows] discounts.
CREATE TABLE discounted_ranges (
    segment VARCHAR,
    model VARCHAR, -- The range model.
    mean DOUBLE, -- The expected present value. NULL where the model does not apply.
    std_error DOUBLE, -- Its standard error.
    p5 DOUBLE, -- Percentile 5.
    p10 DOUBLE, -- Percentile 10.
    p25 DOUBLE, -- Percentile 25.
    p50 DOUBLE, -- Percentile 50.
    p75 DOUBLE, -- Percentile 75.
    p90 DOUBLE, -- Percentile 90.
    p95 DOUBLE, -- Percentile 95.
    p99 DOUBLE, -- Percentile 99.
    p99_5 DOUBLE, -- Percentile 99.5.
    value_at_risk DOUBLE, -- p99_5 less the mean.
    selected_present_value DOUBLE, -- The selected reserve, discounted.
    selected_percentile DOUBLE, -- The chance, from 0 to 1, that this is enough.
    undiscounted_percentile DOUBLE, -- The chance that the undiscounted selected reserve is enough, with its interest.
    measure VARCHAR, -- paid or reported, for a model of one triangle.
    is_chosen BOOLEAN -- True for the model of ranges.model.
);
