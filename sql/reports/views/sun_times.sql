-- One row a solar day that has hours: when the sun's centre rises and sets.
-- An hour's sunlit part lies on the side of noon.
with sunlit_parts as (
    select
        solar_date(middle_of(start_utc, 3600)) as date,
        start_utc + to_seconds(if(solar_time_h < 12, 3600 - sunlit_s, 0)) as from_utc,
        from_utc + to_seconds(sunlit_s) as to_utc
    from hourly
    where sunlit_s > 0
)

select date, min(from_utc) as sunrise_utc, max(to_utc) as sunset_utc
from sunlit_parts
group by date
