-- Each link ratio from losses above zero, with its residuals about three averages.
CREATE TABLE residuals (
    segment VARCHAR,
    measure VARCHAR,
    origin DATE,
    age_months INTEGER, -- The age at which the link starts.
    losses DOUBLE, -- Cumulative losses at that age: what to plot the residuals against.
    link_ratio DOUBLE, -- Losses at the next age over those at this one.
    weight DOUBLE, -- The ratio's weight in the averages: 0 where the assumptions leave it out.
    least_squares_residual DOUBLE, -- Actual less fitted losses, by the least-squares factor.
    volume_residual DOUBLE, -- The same by the volume-weighted factor, over the square root of losses.
    simple_residual DOUBLE, -- The same by the simple average, over losses.
    standardised DOUBLE -- volume_residual over the link's standard deviation. NULL where it has none.
);
