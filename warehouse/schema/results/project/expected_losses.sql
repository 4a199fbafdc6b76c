-- How each origin is restated to one level of rates and costs, and the expected losses that result.
-- It has rows only where [expected] gives rate changes, trends by period, reforms or level_of.
CREATE TABLE expected_losses (
    segment VARCHAR,
    origin DATE,
    measure VARCHAR,
    rate_level DOUBLE, -- The average level of rates in the origin's premium, from 1 before any change.
    on_level_factor DOUBLE, -- Takes its premium to the rates of expected.level_of, or else of the newest origin.
    premium_trend_factor DOUBLE, -- Takes its premium or exposure to that origin's level of inflation.
    trend_factor DOUBLE, -- Takes its losses to that origin's level of costs.
    reform_factor DOUBLE, -- Takes its losses to that origin's state of the law.
    stated DOUBLE, -- The stated loss ratio or loss cost, at the origin's own level. NULL if none is stated.
    cape_cod DOUBLE -- Cape Cod's losses for each unit of exposure, or else of premium, at the origin's own level.
);
