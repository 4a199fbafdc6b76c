-- From the opening reserve to the closing one, in the reporting currency. For each of gross, ceded
-- and net: opening + exchange + incurred - paid - transferred = closing.
CREATE TABLE ledger_roll_forward (
    prior_valuation_date DATE,
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    origin DATE,
    component VARCHAR, -- The component, as in the ledger.
    gross_opening DOUBLE, -- The gross reserve at the prior valuation, at that date's rate.
    gross_exchange DOUBLE, -- What the change in rate did to that reserve.
    gross_incurred DOUBLE, -- The change in the gross ultimate, at this date's rate.
    gross_paid DOUBLE, -- The change in gross paid losses, at this date's rate.
    gross_transferred DOUBLE, -- The reserve of a row that has left the data. It is negative for one that joined the data with its history, or was unknown before.
    gross_closing DOUBLE, -- The gross reserve now.
    ceded_opening DOUBLE, -- The ceded reserve at the prior valuation, at that date's rate.
    ceded_exchange DOUBLE, -- What the change in rate did to that reserve.
    ceded_incurred DOUBLE, -- The change in the ceded ultimate, at this date's rate.
    ceded_paid DOUBLE, -- The change in ceded paid losses, at this date's rate.
    ceded_transferred DOUBLE, -- The reserve of a row that has left the data. It is negative for one that joined the data with its history, or was unknown before.
    ceded_closing DOUBLE, -- The ceded reserve now.
    net_opening DOUBLE, -- The net reserve at the prior valuation, at that date's rate.
    net_exchange DOUBLE, -- What the change in rate did to that reserve.
    net_incurred DOUBLE, -- The change in the net ultimate, at this date's rate.
    net_paid DOUBLE, -- The change in net paid losses, at this date's rate.
    net_transferred DOUBLE, -- The reserve of a row that has left the data. It is negative for one that joined the data with its history, or was unknown before.
    net_closing DOUBLE -- The net reserve now.
);
