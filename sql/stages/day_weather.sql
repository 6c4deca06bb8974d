-- One row a day and quantity (sunshine, tmax, tmin, rain), from the first source that has it:
-- the station's own instruments, its weather-service stations in order, and for sunshine lastly its DNI.
-- hour_weather, hour_radiation: the stages of those names. hours: with the sun's geometry.
-- day_readings: readings of a whole day. daily_first: variables whose daily source is listed first.
-- smn: the days of the station's weather-service stations, with their priority.
with daylight as (
    select date, sum(sunlit_s) as sunlit_s from hours group by date
),

instrument_days as (
    select
        hour_weather.variable,
        hours.date,
        sum(valid_s) / 86400 as coverage,
        sunlit_share(sum(valid_sunlit_s), daylight.sunlit_s) as sunlit_coverage,
        sum(total) as total,
        sum(sunlit_total) as sunlit_total,
        min(lowest) as lowest,
        max(highest) as highest
    from hour_weather
    inner join hours on hours.start_utc = hour_weather.start_utc
    inner join daylight on daylight.date = hours.date
    group by hour_weather.variable, hours.date, daylight.sunlit_s
),

-- Extremes that the logger kept are better than those of its mean temperatures.
from_instruments as (
    select 'sunshine' as quantity, date, sunlit_total / sunlit_coverage as value, 1 as preference
    from instrument_days
    where variable = 'sunshine' and enough(sunlit_coverage, $day_coverage)
    union all
    select 'tmax', date, highest, case when variable = 'tmax' then 1 else 3 end
    from instrument_days
    where variable in ('tmax', 'temperature') and enough(coverage, $day_coverage)
    union all
    select 'tmin', date, lowest, case when variable = 'tmin' then 1 else 3 end
    from instrument_days
    where variable in ('tmin', 'temperature') and enough(coverage, $day_coverage)
    union all
    select 'rain', date, total, 1
    from instrument_days
    where variable = 'rain' and enough(coverage, $day_coverage)
    union all
    select variable, date, value, case when variable in (select variable from daily_first) then 0 else 2 end
    from day_readings
    where variable in ('sunshine', 'tmax', 'tmin', 'rain') and is_valid
),

from_smn as (
    select quantity, date, value, smn_station, priority
    from smn
    unpivot (value for quantity in (sunshine_h as sunshine, tmax_c as tmax, tmin_c as tmin, rain_mm as rain))
),

from_dni as (
    select daylight.date, sum(bright_s) / sunlit_share(sum(timed_s), daylight.sunlit_s) / 3600 as value
    from hour_radiation
    inner join daylight on daylight.date = hour_radiation.date
    where variable = 'dni'
    group by daylight.date, daylight.sunlit_s
    having enough(sunlit_share(sum(timed_s), daylight.sunlit_s), $day_coverage)
),

candidates as (
    select quantity, date, value, 'station' as source, 1 as kind, preference from from_instruments
    union all
    select quantity, date, value, 'smn:' || smn_station, 2, priority from from_smn
    union all
    select 'sunshine', date, value, 'dni', 3, 0 from from_dni
)

select quantity, date, value, source
from candidates
qualify row_number() over (partition by quantity, date order by kind, preference) = 1
