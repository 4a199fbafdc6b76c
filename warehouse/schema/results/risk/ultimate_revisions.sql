-- How ultimates were revised in each development period: the parameters of hindsight.
CREATE TABLE ultimate_revisions (
    segment VARCHAR,
    source VARCHAR, -- selected, from stored valuations; or carried, from the data.
    development_year INTEGER, -- 1 is from an origin's first estimate to that a year later.
    revisions INTEGER, -- How many were seen.
    mean DOUBLE, -- The mean logarithm of new over old ultimate.
    std_deviation DOUBLE, -- Its standard deviation.
    development_period INTEGER, -- The same as development_year, unless revisions are studied more often.
    period_months INTEGER, -- The months between estimates: ranges.hindsight_months.
    selected_mean DOUBLE -- The mean in use: that of ranges.hindsight_means, or else the past one.
);
