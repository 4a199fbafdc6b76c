-- Every approval ever given.
CREATE TABLE approvals (
    approved_by VARCHAR, -- Who gave it, in their own words.
    approved_at TIMESTAMP, -- When, in UTC.
    reason VARCHAR, -- Why.
    stands BOOLEAN, -- True until another approval is given for the valuation date.
    version_hash VARCHAR -- The hash of the version's file in store/versions, which holds the hash of each result.
);
