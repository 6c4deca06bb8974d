-- One row a variable, day and interval length: how many readings there are, and how many were rejected.
select
    variable::varchar as variable,
    date,
    duration_s,
    readings,
    rejected
from (
    select
        variable,
        on_local_clock(start_utc)::date as date,
        duration_s,
        count(*) as readings,
        count(*) filter (where not is_valid) as rejected
    from readings
    group by variable, date, duration_s
)
