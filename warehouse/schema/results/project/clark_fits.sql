-- Clark's growth curves, where one fits.
CREATE TABLE clark_fits (
    segment VARCHAR,
    method VARCHAR, -- The method, as named in estimates.
    curve VARCHAR, -- loglogistic or weibull.
    omega DOUBLE, -- The curve's shape.
    theta_months DOUBLE, -- The curve's scale, in months from the average date of loss.
    loss_ratio DOUBLE, -- Losses to the truncation age per unit of exposure. NULL in the LDF form.
    truncation_age INTEGER, -- The age in months at which development ends.
    tail DOUBLE, -- The curve's factor from the triangle's last age to the truncation age.
    dispersion DOUBLE, -- The ratio of an increment's variance to its mean.
    degrees_of_freedom INTEGER -- Increments less parameters.
);
