-- One row a local day that has readings or weather-service data.
-- day_radiation, day_weather: the stages of those names. days: the calendar, with the sun's geometry.
with radiation as (
    select
        date,
        max(mj_m2) filter (variable = 'ghi') as ghi,
        max(mj_m2) filter (variable = 'dni') as dni,
        max(mj_m2) filter (variable = 'dhi') as dhi,
        max(mj_m2) filter (variable = 'beam') as beam,
        max(coverage) filter (variable = 'ghi') as coverage,
        max(coverage) filter (variable = 'dni') as dni_coverage,
        max(coverage) filter (variable = 'dhi') as dhi_coverage,
        string_agg(variable, ',' order by variable) filter (by_closure and mj_m2 is not null) as by_closure
    from day_radiation
    group by date
),

weather as (
    select
        date,
        max(value) filter (quantity = 'sunshine') as sunshine_h,
        max(source) filter (quantity = 'sunshine') as sunshine_source,
        max(value) filter (quantity = 'tmax') as tmax_c,
        max(source) filter (quantity = 'tmax') as tmax_source,
        max(value) filter (quantity = 'tmin') as tmin_c,
        max(source) filter (quantity = 'tmin') as tmin_source,
        max(value) filter (quantity = 'rain') as rain_mm,
        max(source) filter (quantity = 'rain') as rain_source
    from day_weather
    group by date
)

select
    days.date,
    ghi as ghi_mj_m2,
    dni as dni_mj_m2,
    coalesce(dhi, not_negative(ghi - beam)) as dhi_mj_m2,
    coalesce(beam, not_negative(ghi - dhi)) as beam_mj_m2,
    days.extraterrestrial_w_m2 * 86400 / 1e6 as extraterrestrial_mj_m2,
    ratio(ghi_mj_m2, extraterrestrial_mj_m2) as kt,
    ratio(dhi_mj_m2, ghi_mj_m2) as kd,
    days.sunlit_s / 3600 as day_length_h,
    days.declination_deg,
    sunshine_h,
    ratio(sunshine_h, day_length_h) as relative_sunshine,
    sunshine_source,
    tmax_c,
    tmax_source,
    tmin_c,
    tmin_source,
    rain_mm,
    rain_source,
    coalesce(coverage, 0) as coverage,
    coalesce(dni_coverage, 0) as dni_coverage,
    coalesce(dhi_coverage, 0) as dhi_coverage,
    coalesce(by_closure, case when dhi is null and ghi + beam is not null then 'dhi' end) as by_closure
from days
left join radiation on radiation.date = days.date
left join weather on weather.date = days.date
where radiation.date is not null or weather.date is not null or days.date in (select date from day_readings)
order by days.date
