-- Tests of what the chain ladder assumes. A test by age has rows only where it can be made.
CREATE TABLE diagnostics (
    segment VARCHAR,
    measure VARCHAR,
    test VARCHAR, -- correlation, calendar_year, intercept, development or paid_to_reported.
    age_months INTEGER, -- The age at which the tested link starts. NULL for a test of the whole triangle.
    statistic DOUBLE, -- By test: Mack's T, Mack's Z, the intercept, the link factor, or a normal score.
    expected DOUBLE, -- The statistic's mean if there is no effect.
    std_error DOUBLE, -- Its standard error.
    lower_limit DOUBLE, -- Below this the statistic is significant.
    upper_limit DOUBLE, -- Above this the statistic is significant.
    p_value DOUBLE, -- The two-sided chance of a statistic so far from its mean.
    points INTEGER, -- How many link ratios, pairs of them or ages the test used.
    passed BOOLEAN -- True inside the limits; for development, outside them. NULL where the data allows no test.
);
