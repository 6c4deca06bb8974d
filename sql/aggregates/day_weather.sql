-- One row a day and quantity (sunshine, tmax, tmin, rain, wind_speed), from the first source that has it:
-- the station's own instruments, its weather-service stations in order, and for sunshine lastly its DNI.
create or replace macro internal.day_weather(
    hour_weather, hour_radiation, day_readings, smn_days, day_coverage := 0.9
) as table
with sums as (
    select
        station,
        variable,
        start_local::date as date,
        sum(valid_sunlit_s) as valid_sunlit_s,
        sum(sunlit_total) as sunlit_total,
        sum(valid_s) / 86400 as share_of_day,
        sum(mean * valid_s) / sum(valid_s) as mean,
        sum(total) as total,
        min(lowest) as lowest,
        max(highest) as highest
    from query_table(hour_weather)
    group by station, variable, date
    union all by name
    select station, variable, date, sum(timed_s) as valid_sunlit_s, sum(bright_s) / 3600 as sunlit_total
    from query_table(hour_radiation)
    where variable = 'dni'
    group by station, variable, date
),

daylight as (select station, date, sum(sunlit_s) as daylight_s from internal.sun_hours group by station, date),

-- The lowest preference wins. Extremes that the logger kept are better than those of its mean temperatures.
gives (variable, quantity, source, preference) as (
    values
        ('sunshine', 'sunshine', 'station', 1), ('dni', 'sunshine', 'dni', 1000),
        ('tmax', 'tmax', 'station', 1), ('temperature', 'tmax', 'station', 3),
        ('tmin', 'tmin', 'station', 1), ('temperature', 'tmin', 'station', 3),
        ('rain', 'rain', 'station', 1), ('wind_speed', 'wind_speed', 'station', 1)
),

covered as (
    select
        *,
        case quantity when 'sunshine' then sunlit_share(valid_sunlit_s, daylight_s) else share_of_day end as coverage
    from sums
    inner join gives using (variable)
    inner join daylight using (station, date)
),

candidates as (
    select
        station, quantity, date, source, preference,
        case quantity
            when 'sunshine' then sunlit_total / coverage
            when 'tmax' then highest
            when 'tmin' then lowest
            when 'rain' then total
            when 'wind_speed' then mean
        end as value
    from covered
    where enough(coverage, day_coverage)
    union all
    select station, variable, date, 'station', preference, value
    from query_table(day_readings)
    where variable in ('sunshine', 'tmax', 'tmin', 'rain', 'wind_speed')
    union all
    select station, quantity, date, source, 10 + priority, value from query_table(smn_days)
)

select station, quantity, date, arg_min(value, preference) as value, arg_min(source, preference) as source
from candidates
where candidates.value is not null
group by station, quantity, date;
