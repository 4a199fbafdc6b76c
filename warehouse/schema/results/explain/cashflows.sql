-- Future payments of the selected reserve. An origin's amounts add to its unpaid losses.
CREATE TABLE cashflows (
    segment VARCHAR,
    origin DATE,
    period_end DATE, -- The last day of the period of payment.
    amount DOUBLE, -- The payment.
    present_value DOUBLE -- The payment discounted from the middle of its period; equal to it if no rate is set.
);
