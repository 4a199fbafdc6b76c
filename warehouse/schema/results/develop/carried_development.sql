-- One- and two-year development of the carried ultimate, as in Schedule P Part 2.
CREATE TABLE carried_development (
    segment VARCHAR,
    origin DATE,
    carried DOUBLE, -- The carried ultimate now.
    one_year DOUBLE, -- Its change over 12 months.
    two_year DOUBLE -- Its change over 24 months.
);
