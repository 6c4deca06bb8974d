-- One row a local hour, or day of a daily source, in which valid readings of GHI, DNI or DHI failed one of $tests.
-- `failed_share` is their share of the valid time, for the component that has most.
with by_component as (
    select
        date_trunc('hour', start_utc + $utc_offset + to_seconds(duration_s / 2)) as start_local,
        duration_s > 3600 as is_day,
        sum(case when list_has_any(failed_tests, $tests) then duration_s else 0 end) / sum(duration_s) as share
    from qc_flags
    where station = $station and variable in ('ghi', 'dni', 'dhi') and is_valid and len($tests) > 0
    group by start_local, is_day, variable
)

select start_local, is_day, max(share) as failed_share
from by_component
where share > 0
group by start_local, is_day
