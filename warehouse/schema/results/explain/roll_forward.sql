-- From the prior reserve to this one: prior_unpaid + incurred_in_period - paid_in_period -
-- dropped_unpaid = unpaid.
CREATE TABLE roll_forward (
    prior_valuation_date DATE,
    segment VARCHAR,
    origin DATE,
    prior_ultimate DOUBLE, -- The ultimate at the prior valuation; 0 for a new origin.
    ultimate DOUBLE, -- The ultimate now; 0 for a dropped origin.
    prior_unpaid DOUBLE, -- Unpaid losses at the prior valuation.
    incurred_in_period DOUBLE, -- The change in ultimate of an origin that is still reserved.
    paid_in_period DOUBLE, -- The change in paid losses, restatements included.
    dropped_unpaid DOUBLE, -- The prior reserve of an origin that has left the data.
    unpaid DOUBLE -- Unpaid losses now.
);
