-- One row a reading, with its masks spelled out as lists of tests.
with tests as (
    select list({'name': test, 'mask': 1::ubigint << bit::ubigint} order by bit) as every_test
    from qc_tests
)

select
    station,
    variable,
    start_utc,
    duration_s,
    value,
    is_valid,
    if(failed = 0, [], [t.name for t in every_test if failed & t.mask != 0])::varchar[] as failed_tests,
    [t.name for t in every_test if tested & ~failed & t.mask != 0] as passed_tests,
    seri_flag
from flagged_readings
cross join tests
