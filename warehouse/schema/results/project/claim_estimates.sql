-- The two halves of the frequency-severity methods, for segments with claim counts.
CREATE TABLE claim_estimates (
    segment VARCHAR,
    origin DATE,
    measure VARCHAR,
    ultimate_count DOUBLE, -- Claims developed to the triangle's last age.
    ultimate_severity DOUBLE -- Ultimate losses per claim, with the tail.
);
