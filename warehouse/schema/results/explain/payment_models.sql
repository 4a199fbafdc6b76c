-- McClenahan's payment model, where it fits: its parameters, its reserve and its test of adequacy.
CREATE TABLE payment_models (
    segment VARCHAR,
    delay_months INTEGER, -- d: months from a loss to its first payment.
    monthly_decay DOUBLE, -- r: a month's payments on an accident month over those of the month before.
    monthly_payment_rate DOUBLE, -- p: the share of unpaid losses, in constant money, paid each month.
    monthly_severity_trend DOUBLE, -- x: the growth in severity, as assumed.
    monthly_volume_trend DOUBLE, -- y: the growth in frequency and exposure.
    base_month_losses DOUBLE, -- c: the first accident month's losses, in that month's money.
    reserve DOUBLE, -- Unpaid losses by the mcclenahan method.
    discounted_reserve DOUBLE, -- That reserve at the rate or curve of the cashflows assumptions.
    inflation_effect DOUBLE, -- What cashflows.inflation_stress adds to that reserve. NULL if infinite.
    reserve_to_monthly_payments DOUBLE, -- The months of payments that a steadily growing line needs in reserve.
    monthly_payments DOUBLE, -- The last twelve months' payments, as a rate for the latest month.
    required_reserve DOUBLE, -- The product of those two. NULL unless the oldest origin is 90% paid.
    selected_adequacy DOUBLE, -- The selected reserve over the required one.
    carried_adequacy DOUBLE -- The carried reserve over the required one.
);
