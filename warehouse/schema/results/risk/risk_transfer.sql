-- The reinsurer's result under each cover of the assumptions. Results are NULL for a cover
-- that could not be tested; findings say why. Amounts are in the reporting currency.
CREATE TABLE risk_transfer (
    cover VARCHAR, -- The cover's name.
    kind VARCHAR, -- adverse_development, loss_portfolio_transfer, quota_share, aggregate or excess_of_loss.
    segments INTEGER, -- How many segments it covers.
    interest_rate DOUBLE, -- The one annual rate that discounts every cash flow to inception.
    subject_mean DOUBLE, -- The mean of the subject losses.
    ceded_mean DOUBLE, -- The mean of the ceded losses, undiscounted.
    premium_present_value DOUBLE, -- The mean present value of premium, with swings and fees, before commission.
    ceded_present_value DOUBLE, -- The mean present value of the ceded losses.
    commission_present_value DOUBLE, -- The mean present value of all commissions.
    loss_probability DOUBLE, -- The chance that the reinsurer loses, at present value.
    erd DOUBLE, -- The expected reinsurer deficit, as a share of premium.
    erd_sampling_error DOUBLE, -- Its Monte Carlo standard error, at most.
    passes_erd BOOLEAN, -- True above 1%. An exempt cover need not pass: see transfers_risk.
    ten_percent_loss_probability DOUBLE, -- The chance of losing 10% of premium or more.
    ten_percent_sampling_error DOUBLE, -- Its Monte Carlo standard error, at most.
    passes_ten_ten BOOLEAN, -- True at 10% or more.
    inception DATE, -- When the cover starts: by default, the valuation date.
    duration_years DOUBLE, -- The mean time to the payment of ceded losses, less that to the premium's.
    aggregate_limit DOUBLE, -- The most that the reinsurer can pay in losses. NULL if nothing limits them.
    base_erd DOUBLE, -- The deficit without the stated timing and parameter risk.
    substantially_all BOOLEAN, -- True if the reinsurer takes substantially all the risk, so that no test is needed.
    transfers_risk BOOLEAN, -- True if it is exempt, or passes on its deficit and has timing risk.
    verdict VARCHAR -- exempt, passes, fails or no_timing_risk.
);
