-- The chain-ladder reserve that each average implies, with the selected tail.
CREATE TABLE average_reserves (
    segment VARCHAR,
    measure VARCHAR,
    average VARCHAR, -- A column of link_averages.
    reserve DOUBLE -- Ultimate less the latest losses of that measure.
);
