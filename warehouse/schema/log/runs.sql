-- Every run. One that would repeat a published version is not recorded.
CREATE TABLE runs (
    status VARCHAR, -- published, approved (while its approval stands) or failed.
    is_current BOOLEAN, -- True for the version that the views show for its valuation date.
    input_hash VARCHAR, -- A hash of the data as known at the valuation date.
    assumptions_hash VARCHAR, -- A hash of the assumptions.
    code_hash VARCHAR, -- A hash of the code and of its libraries' versions.
    release VARCHAR, -- The release of ReserveFlow.
    prior_run_id VARCHAR, -- The run that its movements are measured from.
    prior_superseded BOOLEAN, -- True if that run is no longer the current version of the valuation before this one.
    flow_run_id VARCHAR, -- The Prefect flow run of its latest attempt.
    attempts INTEGER, -- 1, and one more for each rerun.
    started_at TIMESTAMP, -- When it began, in UTC.
    published_at TIMESTAMP, -- When it published, in UTC.
    finished_at TIMESTAMP, -- When its last step ended well, in UTC. NULL while something is left to do.
    approved_by VARCHAR, -- Who gave the approval that stands.
    approved_at TIMESTAMP, -- When, in UTC.
    approval_reason VARCHAR, -- Why.
    error VARCHAR, -- Why its latest attempt stopped.
    estimated BOOLEAN -- True if its version was rolled forward from earlier data, so rests on estimated cells.
);
