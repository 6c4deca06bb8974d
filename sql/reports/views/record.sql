-- One row: the days from the station's first reading to its last. With none, those of the weather service.
with own as (
    select min(date) as first_date, max(date) as last_date
    from reading_days
),

borrowed as (
    select min(date) as first_date, max(date) as last_date
    from daily
    where coalesce(sunshine_h, tmax_c, tmin_c, rain_mm) is not null
)

select
    coalesce(own.first_date, borrowed.first_date) as first_date,
    coalesce(own.last_date, borrowed.last_date) as last_date
from own
cross join borrowed
