-- Each step of each attempt at a run.
CREATE TABLE run_steps (
    attempt INTEGER, -- 1, then one more for each rerun.
    position INTEGER, -- The order in which the run's steps started.
    step VARCHAR, -- The step's name.
    status VARCHAR, -- ran, reused or failed.
    started_at TIMESTAMP, -- When it began, in UTC.
    seconds DOUBLE, -- How long it took.
    error VARCHAR -- Why it failed.
);
