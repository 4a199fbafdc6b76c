-- The over-dispersed Poisson model: log of the mean increment = mu + alpha + beta.
CREATE TABLE odp_parameters (
    segment VARCHAR,
    measure VARCHAR,
    parameter VARCHAR, -- mu, alpha, beta, dispersion or degrees_of_freedom.
    origin DATE, -- The origin of an alpha. The first with losses is the base, and has no row.
    age_months INTEGER, -- The age that a beta's increment ends at. The first is the base.
    estimate DOUBLE, -- NULL where the fitted increments are zero or negative, so have no logarithm.
    std_error DOUBLE -- Its standard error.
);
