-- One row a variable and interval.
select
    station,
    source,
    variable,
    start_utc,
    duration_s,
    coalesce(logged_value, value) as logged_value,
    value,
    path
from flagged_readings
