-- The selected development pattern, of all origins but those in origin_factors.
CREATE TABLE factors (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The age that the factor starts from.
    factor DOUBLE, -- The factor to the next age; on the last row, the tail. NULL where there is none.
    cdf DOUBLE, -- The factor from this age to ultimate.
    is_tail BOOLEAN, -- True on the last row.
    intercept DOUBLE, -- The amount that the linear average adds, beside its factor.
    link_ratios INTEGER, -- How many link ratios the average used.
    residual_variance DOUBLE, -- The variance about the average, per unit of weight (Mack's sigma squared).
    std_error DOUBLE -- The standard error of the factor.
);
