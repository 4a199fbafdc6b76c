-- From the development tables to the balance sheet: incurred - paid + earlier_years = net_liability,
-- and that + ulae + reinsurance_recoverable = gross_liability.
CREATE TABLE us_gaap_reconciliation (
    company VARCHAR,
    line VARCHAR, -- The line of business: from returns.lines, or else the data's, or else the class.
    incurred DOUBLE, -- Net incurred claims and ALAE of the accident years shown.
    paid DOUBLE, -- What has been paid of them.
    earlier_years DOUBLE, -- The net liability for all earlier accident years.
    net_liability DOUBLE, -- The liability for unpaid claims and ALAE, net of reinsurance.
    ulae DOUBLE, -- The reserve for unallocated claim adjustment expenses.
    booked DOUBLE, -- The line's part of sum(net_unpaid) in the ledger: net_liability + ulae.
    reinsurance_recoverable DOUBLE, -- Recoverable on unpaid claims.
    gross_liability DOUBLE, -- The gross liability for unpaid claims and claim adjustment expenses.
    reason VARCHAR -- Why any column is NULL.
);
