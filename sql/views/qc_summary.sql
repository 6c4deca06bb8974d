-- One row a station, month, variable and test that was applied to it.
with tests as (
    select test, action, 1::ubigint << bit::ubigint as mask
    from qc_tests
),

tallies as (
    select
        station,
        month,
        variable,
        test,
        action,
        sum(readings)::bigint as all_readings,
        sum(if(failed & mask != 0, readings, 0))::bigint as failures,
        sum(if(tested & mask != 0, readings, 0))::bigint as trials
    from qc_counts
    cross join tests
    group by station, month, variable, test, action
)

select
    station,
    month,
    variable,
    test,
    action,
    all_readings as readings,
    failures as failed,
    trials - failures as passed,
    all_readings - trials as not_tested,
    100 * failures / trials as failed_pct
from tallies
where trials > 0
order by station, month, variable, test
