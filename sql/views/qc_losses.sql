-- One row a station, month and variable.
with tallies as (
    select
        station,
        month,
        variable,
        sum(readings)::bigint as all_readings,
        sum(if(not is_valid, readings, 0))::bigint as invalid,
        sum(if(is_sunlit, readings, 0))::bigint as sunlit_readings,
        sum(if(is_sunlit and not is_valid, readings, 0))::bigint as sunlit_invalid
    from qc_counts
    group by station, month, variable
)

select
    station,
    month,
    variable,
    all_readings as readings,
    invalid,
    sunlit_readings,
    sunlit_invalid,
    100 * sunlit_invalid / nullif(sunlit_readings, 0) as sunlit_invalid_pct
from tallies
order by station, month, variable
