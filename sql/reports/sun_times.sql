-- One row a day: sunrise and sunset in hours of standard time, where there are any.
select date, hour_of(on_local_clock(sunrise_utc)) as sunrise_h, hour_of(on_local_clock(sunset_utc)) as sunset_h
from sun_times
where sunset_utc - sunrise_utc < interval 23 hours
order by date
