-- Losses expected in each of the next four quarters, on the origins that have begun. A part-earned
-- origin counts in full.
CREATE TABLE expected_emergence (
    segment VARCHAR,
    origin DATE,
    measure VARCHAR,
    period_end DATE, -- The quarter's last day.
    amount DOUBLE -- The losses expected in the quarter.
);
