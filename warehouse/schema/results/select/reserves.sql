-- The selected ultimate and reserve by origin.
CREATE TABLE reserves (
    segment VARCHAR,
    origin DATE,
    premium DOUBLE, -- The premium for the period that the ultimate covers.
    paid DOUBLE, -- Paid losses to date.
    reported DOUBLE, -- Reported losses to date.
    ultimate DOUBLE, -- The selected ultimate, net of any recovery rate.
    ibnr DOUBLE, -- Ultimate less reported. NULL without reported losses.
    unpaid DOUBLE, -- Ultimate less paid. NULL without paid losses.
    carried DOUBLE, -- The booked ultimate in the data.
    age_months INTEGER, -- The origin's age at the valuation date.
    earned_share DOUBLE, -- The share of the origin period that the ultimate covers.
    recoveries DOUBLE, -- What the recovery rate took off the weighted methods' ultimate.
    override DOUBLE, -- What an overridden ultimate added to it.
    reason VARCHAR, -- The reason given for the origin's selection.
    estimated BOOLEAN -- True where paid and reported were rolled forward from earlier data.
);
