-- A backtest's scores, over segments whose outcome is above zero. Errors are shares of the outcome.
CREATE TABLE backtest_scores (
    scope VARCHAR, -- all, or regular for the segments so marked in backtests.
    line VARCHAR, -- The line. NULL for all lines together.
    model VARCHAR, -- As in backtests.
    segments INTEGER, -- How many segments the model had a prediction for.
    error DOUBLE, -- The mean absolute error.
    median_error DOUBLE, -- The median absolute error.
    bias DOUBLE, -- The mean error. Above zero, the predictions were too high.
    total_bias DOUBLE, -- The error of the sum over segments.
    coverage_90 DOUBLE, -- The share of outcomes between the 5th and 95th percentiles.
    ks_distance DOUBLE, -- The Kolmogorov-Smirnov distance of the percentiles from uniform. Lower is better.
    crps DOUBLE -- The mean continuous ranked probability score. Lower is better.
);
