-- Losses since the prior valuation, against what it expected.
CREATE TABLE actual_vs_expected (
    prior_valuation_date DATE,
    segment VARCHAR,
    origin DATE,
    measure VARCHAR,
    actual DOUBLE, -- The losses that emerged, apart from restatements.
    expected DOUBLE, -- What the prior selection and pattern expected.
    difference DOUBLE -- Actual less expected; positive is adverse.
);
