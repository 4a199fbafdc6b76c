-- The booked reserve, gross, ceded and net, in the reporting currency at the valuation date's rate.
-- sum(net_unpaid) is the booked reserve, and gross less ceded is net in every row.
CREATE TABLE ledger (
    reserving_class VARCHAR, -- The reserving class.
    company VARCHAR,
    line VARCHAR,
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    origin DATE,
    component VARCHAR, -- A triangle's component (loss, alae, salvage or your own), ulae, margin or an adjustment's name. Salvage is negative.
    gross_paid DOUBLE, -- Paid to date, before reinsurance. NULL where the data is only net.
    gross_case DOUBLE, -- Case reserves, before reinsurance. NULL without both paid and reported losses.
    gross_ibnr DOUBLE, -- Ultimate less reported, before reinsurance. NULL without reported losses.
    gross_unpaid DOUBLE, -- Ultimate less paid, before reinsurance. NULL without paid losses.
    gross_ultimate DOUBLE, -- The ultimate, before reinsurance.
    ceded_paid DOUBLE, -- Paid to date, ceded to reinsurers.
    ceded_case DOUBLE, -- Case reserves, ceded to reinsurers. NULL without both paid and reported losses.
    ceded_ibnr DOUBLE, -- Ultimate less reported, ceded to reinsurers. NULL without reported losses.
    ceded_unpaid DOUBLE, -- Ultimate less paid, ceded to reinsurers. NULL without paid losses.
    ceded_ultimate DOUBLE, -- The ultimate, ceded to reinsurers.
    net_paid DOUBLE, -- Paid to date, after reinsurance.
    net_case DOUBLE, -- Case reserves, after reinsurance. NULL without both paid and reported losses.
    net_ibnr DOUBLE, -- Ultimate less reported, after reinsurance. NULL without reported losses.
    net_unpaid DOUBLE, -- Ultimate less paid, after reinsurance. NULL without paid losses.
    net_ultimate DOUBLE, -- The ultimate, after reinsurance.
    kind VARCHAR, -- Where the row comes from: projection, adjustment, ulae or margin.
    reporting_currency VARCHAR, -- The currency of the amounts, where the data or the assumptions name one.
    exchange_rate DOUBLE, -- What one unit of the class's currency is worth in it. NULL, as are the amounts, in a book of several currencies with no rates.
    reason VARCHAR, -- The reason given for an adjustment, the ULAE or a margin.
    estimated BOOLEAN -- True if the paid and case amounts are a fast close's estimates, and not data.
);
