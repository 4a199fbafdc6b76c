-- A backtest's scores on future payments for each origin, over the segments of backtest_scores.
CREATE TABLE backtest_origin_scores (
    scope VARCHAR, -- all, or regular for the segments so marked in backtests.
    model VARCHAR, -- As in backtest_origins.
    origin DATE,
    segments INTEGER, -- How many segments had the origin scored.
    future_predicted DOUBLE, -- Their predicted payments. NULL unless they have one currency, component and reinsurance basis.
    future_actual DOUBLE, -- Their true payments, on the same condition.
    future_median_error DOUBLE, -- As in backtest_scores.
    future_weighted_error DOUBLE, -- As in backtest_scores.
    future_median_bias DOUBLE, -- As in backtest_scores.
    future_total_bias DOUBLE -- As in backtest_scores.
);
