-- The origins whose prior ultimate was kept by --hold-ultimates, and what a refit would have said.
CREATE TABLE held_ultimates (
    segment VARCHAR,
    origin DATE,
    ultimate DOUBLE, -- The prior ultimate, plus any exposure earned since at the prior assumptions.
    refit_ultimate DOUBLE, -- What today's assumptions give on today's data.
    difference DOUBLE -- The refit less the held ultimate; positive means that the reserve held is lower.
);
