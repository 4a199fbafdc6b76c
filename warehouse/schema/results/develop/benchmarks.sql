-- The industry's benchmark beside the selected pattern, for segments whose line has one. It is from
-- the CAS Loss Reserve Database (Meyers and Shi): US companies, accident years 1988 to 2007.
CREATE TABLE benchmarks (
    segment VARCHAR,
    measure VARCHAR,
    age_months INTEGER, -- The age that the factors start from, as in factors.
    line VARCHAR, -- The benchmark's line: wkcomp, ppauto, comauto, othliab, prodliab or medmal.
    factor DOUBLE, -- The benchmark's factor to the next age; on the last row, its tail.
    cdf DOUBLE, -- The benchmark's factor from this age to ultimate.
    is_tail BOOLEAN, -- True on the last row.
    spread DOUBLE, -- The standard error of one company's ultimate projected by cdf, as a share of it.
    selected_factor DOUBLE, -- The segment's selected factor or tail.
    selected_cdf DOUBLE, -- The segment's selected factor to ultimate.
    is_used BOOLEAN -- True where the selected factor or tail relies on the benchmark.
);
