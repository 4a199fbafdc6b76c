-- The data as known at the valuation date. Amounts are cumulative, and NULL where not given.
CREATE TABLE triangles (
    segment VARCHAR,
    origin DATE,
    age_months INTEGER -- Months from the start of the origin period.
);
