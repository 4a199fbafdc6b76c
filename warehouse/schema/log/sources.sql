-- The files that each run began with. A copy of each is in store/sources, named by its hash.
CREATE TABLE sources (
    role VARCHAR, -- data, assumptions, suite or reference.
    name VARCHAR, -- The file's name.
    sha256 VARCHAR -- The hash of its bytes.
);
