-- Paid losses as a share of reported, wherever reported losses are above zero.
CREATE TABLE paid_to_reported (
    segment VARCHAR,
    origin DATE,
    age_months INTEGER, -- Months from the start of the origin period.
    ratio DOUBLE, -- Paid over reported.
    usual_ratio DOUBLE -- Total paid over total reported, for all origins at this age.
);
