-- One row for each of the 8,760 hours of $year at $station, under the names of a SAM weather file.
with best as (
    select start_local, ghi_w_m2, dni_w_m2, dhi_w_m2, ghi_origin, dni_origin, dhi_origin
    from hourly_best
    where station = $station
),

air as (
    select start_local, temperature_c
    from hourly
    where station = $station and temperature_c is not null
),

calendar as (
    select start_local
    from range(
        make_timestamp($year, 1, 1, 0, 0, 0), make_timestamp($year + 1, 1, 1, 0, 0, 0), interval 1 hour
    ) as hours (start_local)
    where strftime(start_local, '%m-%d') <> '02-29'
)

select
    start_local,
    year(start_local) as "Year",
    month(start_local) as "Month",
    day(start_local) as "Day",
    hour(start_local) as "Hour",
    ghi_w_m2 as "GHI",
    dni_w_m2 as "DNI",
    dhi_w_m2 as "DHI",
    temperature_c as "Tdry",
    ghi_origin as "GHI origin",
    dni_origin as "DNI origin",
    dhi_origin as "DHI origin",
    case when temperature_c is not null then 'measured' end as "Tdry origin"
from calendar
left join best using (start_local)
left join air using (start_local)
order by start_local
