-- One row a variable and interval.
select station, source, variable, start_utc, duration_s, logged_value, value, path
from flagged_readings
