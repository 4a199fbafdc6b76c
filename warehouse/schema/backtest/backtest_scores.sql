-- A backtest's scores, over segments that have paid anything. Errors are shares of the outcome. The
-- future_ columns are of the payments after the valuation date, which is what a reserve predicts.
-- The others are of cumulative paid, much of which was known, so their errors are far smaller.
CREATE TABLE backtest_scores (
    scope VARCHAR, -- all, or regular for the segments so marked in backtests.
    line VARCHAR, -- The line. NULL for all lines together.
    model VARCHAR, -- As in backtests.
    segments INTEGER, -- How many segments the model had a prediction for.
    error DOUBLE, -- The mean absolute error.
    median_error DOUBLE, -- The median absolute error.
    bias DOUBLE, -- The mean error. Above zero, the predictions were too high.
    total_bias DOUBLE, -- The error of the sum over segments. NULL unless they have one currency, component and reinsurance basis.
    coverage_90 DOUBLE, -- The share of outcomes between the 5th and 95th percentiles.
    ks_distance DOUBLE, -- The Kolmogorov-Smirnov distance of the percentiles from uniform. Lower is better.
    crps DOUBLE, -- The mean continuous ranked probability score. Lower is better.
    future_median_error DOUBLE, -- The median absolute error in future payments, over the segments where they were above zero.
    future_weighted_error DOUBLE, -- The sum of the absolute errors over the sum of future payments. NULL unless they have one currency, component and reinsurance basis.
    future_median_bias DOUBLE, -- The median error in future payments. Above zero, the predictions were too high.
    future_total_bias DOUBLE -- The error in the sum of future payments. NULL unless they have one currency, component and reinsurance basis.
);
