-- Every tail candidate, side by side.
CREATE TABLE tails (
    segment VARCHAR,
    measure VARCHAR,
    method VARCHAR, -- The tail method.
    selected BOOLEAN, -- True for the one in use.
    factor DOUBLE, -- The factor from the triangle's last age to ultimate. NULL where it does not fit.
    std_error DOUBLE, -- The standard error of that factor.
    points INTEGER, -- How many points it was fitted to.
    ages_used VARCHAR, -- The starting ages of the links that it was fitted to.
    r_squared DOUBLE -- The share of variance that the fit explains, on the scale on which it is fitted.
);
