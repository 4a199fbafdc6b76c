-- The reinsurer's result under each cover of the assumptions. Results are NULL for a cover
-- that could not be tested; findings say why. Amounts are in the reporting currency.
CREATE TABLE risk_transfer (
    cover VARCHAR, -- The cover's name.
    kind VARCHAR, -- adverse_development, loss_portfolio_transfer, quota_share or aggregate.
    segments INTEGER, -- How many segments it covers.
    interest_rate DOUBLE, -- The one annual rate that discounts every cash flow to the valuation date.
    subject_mean DOUBLE, -- The mean of the subject losses.
    ceded_mean DOUBLE, -- The mean of the ceded losses, undiscounted.
    premium_present_value DOUBLE, -- The mean present value of premium, with swings and fees, before commission.
    ceded_present_value DOUBLE, -- The mean present value of the ceded losses.
    commission_present_value DOUBLE, -- The mean present value of all commissions.
    loss_probability DOUBLE, -- The chance that the reinsurer loses, at present value.
    erd DOUBLE, -- The expected reinsurer deficit, as a share of premium.
    erd_sampling_error DOUBLE, -- Its Monte Carlo standard error, at most.
    passes_erd BOOLEAN, -- True above 1%.
    ten_percent_loss_probability DOUBLE, -- The chance of losing 10% of premium or more.
    ten_percent_sampling_error DOUBLE, -- Its Monte Carlo standard error, at most.
    passes_ten_ten BOOLEAN -- True at 10% or more.
);
