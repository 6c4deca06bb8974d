-- One row a variable other than irradiance and hour that has valid readings.
-- weather_pieces: readings of an hour or less, cut where they cross into another hour.
select
    variable::varchar as variable,
    hour_utc as start_utc,
    sum(duration_s) as valid_s,
    sum(sunlit_s) as valid_sunlit_s,
    sum(value * duration_s) / sum(duration_s) as mean,
    sum(value) as total,
    sum(case when sunlit_s > 0 then value else 0 end) as sunlit_total,
    min(value) as lowest,
    max(value) as highest
from weather_pieces
where is_valid
group by variable, hour_utc
order by variable, hour_utc
