-- Future payments of the booked reserve, in the reporting currency. They add to the ledger's unpaid
-- amounts. It is empty where the ledger only repeats the reserves view: see cashflows.
CREATE TABLE ledger_cashflows (
    reserving_class VARCHAR, -- The reserving class.
    currency VARCHAR, -- The currency that the class is written in. The amounts are in the reporting currency.
    component VARCHAR, -- The component, as in the ledger.
    period_end DATE, -- The last day of the period of payment.
    gross DOUBLE, -- The payment before reinsurance.
    ceded DOUBLE, -- The reinsurers' part of it.
    net DOUBLE, -- The payment after reinsurance.
    gross_present_value DOUBLE, -- The gross payment, discounted as in the cashflows view.
    ceded_present_value DOUBLE, -- The ceded payment, discounted.
    net_present_value DOUBLE -- The net payment, discounted.
);
