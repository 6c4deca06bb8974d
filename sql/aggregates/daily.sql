-- One row a local day that has readings or weather-service data.
create or replace macro internal.daily_from(hourly, day_radiation, day_weather) as table
with radiation as (
    select
        station,
        date,
        max(mj_m2) filter (variable = 'ghi') as ghi,
        max(mj_m2) filter (variable = 'dni') as dni,
        max(mj_m2) filter (variable = 'dhi') as dhi,
        max(mj_m2) filter (variable = 'beam') as beam,
        max(coverage) filter (variable = 'ghi') as coverage,
        max(coverage) filter (variable = 'dni') as dni_coverage,
        max(coverage) filter (variable = 'dhi') as dhi_coverage,
        string_agg(variable, ',' order by variable) filter (by_closure and mj_m2 is not null) as by_closure,
        string_agg(filled_from, ',' order by variable) filter (mj_m2 is not null) as filled_from,
        string_agg(variable, ',' order by variable) filter (is_from_table) as from_table
    from query_table(day_radiation)
    where variable in ('ghi', 'dni', 'dhi', 'beam')
    group by station, date
),

doubts as (
    select station, start_local::date as date, sum(ghi_w_m2 * is_suspect::int) > sum(ghi_w_m2) / 4 as is_suspect
    from query_table(hourly)
    group by station, date
),

weather as (
    select
        station,
        date,
        max(value) filter (quantity = 'sunshine') as sunshine_h,
        max(source) filter (quantity = 'sunshine') as sunshine_source,
        max(value) filter (quantity = 'tmax') as tmax_c,
        max(source) filter (quantity = 'tmax') as tmax_source,
        max(value) filter (quantity = 'tmin') as tmin_c,
        max(source) filter (quantity = 'tmin') as tmin_source,
        max(value) filter (quantity = 'rain') as rain_mm,
        max(source) filter (quantity = 'rain') as rain_source,
        max(value) filter (quantity = 'wind_speed') as wind_speed_m_s
    from query_table(day_weather)
    group by station, date
)

select
    station,
    date,
    ghi as ghi_mj_m2,
    dni as dni_mj_m2,
    coalesce(dhi, not_negative(ghi - beam)) as dhi_mj_m2,
    coalesce(beam, not_negative(ghi - dhi)) as beam_mj_m2,
    daily_mj_m2(extraterrestrial_w_m2) as extraterrestrial_mj_m2,
    ratio(ghi_mj_m2, extraterrestrial_mj_m2) as kt,
    ratio(dhi_mj_m2, ghi_mj_m2) as kd,
    sunlit_s / 3600 as day_length_h,
    declination_deg,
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
    coalesce(by_closure, case when dhi is null and ghi + beam is not null then 'dhi' end) as by_closure,
    filled_from,
    wind_speed_m_s,
    coalesce(is_suspect, false) as is_suspect,
    from_table
from internal.sun_days
left join radiation using (station, date)
left join doubts using (station, date)
left join weather using (station, date)
left join (select distinct station, date from internal.logged_days) as logged using (station, date)
where logged.date is not null or weather.date is not null
order by station, date;
