-- The usual averages of link ratios, beside the selected factor. They leave out no ratio by
-- judgement.
CREATE TABLE link_averages (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The age that the link starts from.
    selected DOUBLE, -- The selected factor.
    volume_all DOUBLE, -- Volume-weighted, all origins.
    volume_5 DOUBLE, -- Volume-weighted, latest five.
    volume_3 DOUBLE, -- Volume-weighted, latest three.
    simple_all DOUBLE, -- Simple average, all origins.
    simple_5 DOUBLE, -- Simple average, latest five.
    simple_3 DOUBLE, -- Simple average, latest three.
    ex_high_low DOUBLE, -- Simple average without the highest and lowest, where there are at least three.
    geometric DOUBLE, -- Geometric average, all origins.
    least_squares DOUBLE, -- Least squares through the origin, all origins.
    median DOUBLE -- The middle link ratio, all origins.
);
