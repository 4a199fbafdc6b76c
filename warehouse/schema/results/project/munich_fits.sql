-- How strongly link ratios lean towards the usual paid-to-reported ratio in the Munich chain ladder.
CREATE TABLE munich_fits (
    segment VARCHAR,
    measure VARCHAR,
    slope DOUBLE, -- Quarg and Mack's lambda, as estimated. No correction is made unless it is above zero.
    points INTEGER -- How many residuals it was estimated from.
);
