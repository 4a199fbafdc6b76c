-- The segments reviewed.
CREATE TABLE segments (
    segment VARCHAR,
    company VARCHAR,
    line VARCHAR,
    basis VARCHAR, -- What an origin groups: accident, policy or report.
    origin_months INTEGER, -- The length of an origin period in months.
    step_months INTEGER, -- The months between the triangle's ages.
    ultimate_covers VARCHAR -- For a part-earned origin: earned or full_period.
);
