-- The net capital behind a risk margin or a risk adjustment, year by year, in the reporting currency.
CREATE TABLE capital_run_off (
    return_name VARCHAR, -- solvency_ii or ifrs17.
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    year INTEGER, -- The year through which the capital is held; 1 is the next.
    capital DOUBLE, -- The capital at the start of that year.
    taper DOUBLE, -- The factor on its cost.
    discount_factor DOUBLE, -- What one unit at the end of that year is worth now.
    present_value DOUBLE -- The capital times the rate, the taper and the discount factor. These add to the margin.
);
