-- What each quota share and stop loss cedes, in the reporting currency.
CREATE TABLE treaty_recoveries (
    treaty VARCHAR, -- The treaty's name.
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    origin DATE,
    component VARCHAR, -- The component, as in the ledger.
    ceded_paid DOUBLE, -- Paid to date, ceded to reinsurers.
    ceded_case DOUBLE, -- Case reserves, ceded to reinsurers. NULL without both paid and reported losses.
    ceded_ibnr DOUBLE, -- Ultimate less reported, ceded to reinsurers. NULL without reported losses.
    ceded_unpaid DOUBLE, -- Ultimate less paid, ceded to reinsurers. NULL without paid losses.
    ceded_ultimate DOUBLE -- The ultimate, ceded to reinsurers.
);
