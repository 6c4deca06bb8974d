-- The rows of `monthly`: the means of the days and, for what those lack, of a source that gives monthly means.
create or replace macro internal.monthly_with_tables(days, month_days := 20) as table
with given as (
    select
        station,
        month,
        max(daily_mj_m2(value)) filter (variable = 'ghi') as given_ghi,
        max(daily_mj_m2(value)) filter (variable = 'dni') as given_dni,
        max(daily_mj_m2(value)) filter (variable = 'dhi') as given_dhi,
        max(value) filter (variable = 'sunshine') as given_sunshine,
        max(value) filter (variable = 'tmax') as given_tmax,
        max(value) filter (variable = 'tmin') as given_tmin,
        max(value) filter (variable = 'rain') as given_rain,
        max(value) filter (variable = 'wind_speed') as given_wind_speed
    from internal.month_readings
    group by station, month
),

together as (
    select
        *,
        coalesce(ghi_mj_m2, given_ghi) as ghi,
        coalesce(dhi_mj_m2, given_dhi) as dhi,
        concat_ws(
            ',',
            case when dhi_mj_m2 is null then paired('dhi', given_dhi) end,
            case when dni_mj_m2 is null then paired('dni', given_dni) end,
            case when ghi_mj_m2 is null then paired('ghi', given_ghi) end,
            case when rain_mm is null then paired('rain', given_rain) end,
            case when sunshine_h is null then paired('sunshine', given_sunshine) end,
            case when tmax_c is null then paired('tmax', given_tmax) end,
            case when tmin_c is null then paired('tmin', given_tmin) end,
            case when wind_speed_m_s is null then paired('wind_speed', given_wind_speed) end
        ) as from_table
    from monthly_of(days, month_days := month_days)
    full join given using (station, month)
    inner join (
        select station, month, extraterrestrial_mj_m2 as top, day_length_h as length_h, declination_deg as declination
        from internal.month_sun()
    ) as sun using (station, month)
)

select
    station,
    month,
    ghi as ghi_mj_m2,
    coalesce(dni_mj_m2, given_dni) as dni_mj_m2,
    dhi as dhi_mj_m2,
    coalesce(beam_mj_m2, case when regexp_matches(from_table, 'ghi|dhi') then not_negative(ghi - dhi) end) as beam_mj_m2,
    coalesce(extraterrestrial_mj_m2, top) as extraterrestrial_mj_m2,
    coalesce(kt, ratio(given_ghi, top)) as kt,
    coalesce(kd, case when regexp_matches(from_table, 'ghi|dhi') then ratio(dhi, ghi) end) as kd,
    length_h as day_length_h,
    declination as declination_deg,
    coalesce(sunshine_h, given_sunshine) as sunshine_h,
    coalesce(relative_sunshine, ratio(given_sunshine, length_h)) as relative_sunshine,
    coalesce(sunshine_source, paired('station', given_sunshine)) as sunshine_source,
    coalesce(tmax_c, given_tmax) as tmax_c,
    coalesce(tmax_source, paired('station', given_tmax)) as tmax_source,
    coalesce(tmin_c, given_tmin) as tmin_c,
    coalesce(tmin_source, paired('station', given_tmin)) as tmin_source,
    coalesce(rain_mm, given_rain) as rain_mm,
    coalesce(rain_source, paired('station', given_rain)) as rain_source,
    coalesce(rain_total_mm, given_rain * day(last_day(month))) as rain_total_mm,
    coalesce(coverage, 0) as coverage,
    coalesce(dni_coverage, 0) as dni_coverage,
    coalesce(dhi_coverage, 0) as dhi_coverage,
    coalesce(wind_speed_m_s, given_wind_speed) as wind_speed_m_s,
    by_closure,
    adjusted,
    coalesce(is_suspect, false) as is_suspect,
    case when contains(from_table, 'ghi') then 'GHI is from a table of monthly means.' else note end as note,
    nullif(from_table, '') as from_table
from together
order by station, month;
