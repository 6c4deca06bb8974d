-- One row a variable other than irradiance and hour that has valid readings.
-- weather_pieces: readings of an hour or less, cut where they cross into another hour.
-- variables: the name of each variable_id.
with hour_sums as (
    select
        variable_id,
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
    group by variable_id, hour_utc
)

select variable, start_utc, valid_s, valid_sunlit_s, mean, total, sunlit_total, lowest, highest
from hour_sums
inner join variables on variables.variable_id = hour_sums.variable_id
order by variable, start_utc
