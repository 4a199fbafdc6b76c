-- Each driver of the movements view, split by who or what caused it. The causes of a driver add up
-- to it. Amounts of zero have no row.
CREATE TABLE movement_causes (
    prior_valuation_date DATE,
    segment VARCHAR,
    origin DATE,
    driver VARCHAR, -- The driver, as in movements.
    cause VARCHAR, -- data (new losses, premium and origins), refit (the prior assumptions fitted to the new data), judgement (a change of assumptions), release (a change of ReserveFlow) or unknown (refit and judgement, where they could not be told apart).
    amount DOUBLE -- The change in ultimate; positive is adverse.
);
