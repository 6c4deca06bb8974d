-- One row a reading, one variable under another, with its file, its verdicts and the sun.
create or replace view internal.flagged_readings as
with stacked (variable, value, logged, flags, seri_flag) as (
    select 'ghi', ghi, ghi_logged, ghi_flags, ghi_seri, *
    from internal.intervals where ghi_flags is not null
    union all select 'dni', dni, dni_logged, dni_flags, dni_seri, *
    from internal.intervals where dni_flags is not null
    union all select 'dhi', dhi, dhi_logged, dhi_flags, dhi_seri, *
    from internal.intervals where dhi_flags is not null
    union all select 'temperature', temperature, temperature_logged, temperature_flags, null, *
    from internal.intervals where temperature_flags is not null
    union all select 'tmax', tmax, tmax_logged, tmax_flags, null, *
    from internal.intervals where tmax_flags is not null
    union all select 'tmin', tmin, tmin_logged, tmin_flags, null, *
    from internal.intervals where tmin_flags is not null
    union all select 'sunshine', sunshine, sunshine_logged, sunshine_flags, null, *
    from internal.intervals where sunshine_flags is not null
    union all select 'rain', rain, rain_logged, rain_flags, null, *
    from internal.intervals where rain_flags is not null
    union all select 'pressure', pressure, pressure_logged, pressure_flags, null, *
    from internal.intervals where pressure_flags is not null
    union all select 'humidity', humidity, humidity_logged, humidity_flags, null, *
    from internal.intervals where humidity_flags is not null
    union all select 'dew_point', dew_point, dew_point_logged, dew_point_flags, null, *
    from internal.intervals where dew_point_flags is not null
    union all select 'wind_speed', wind_speed, wind_speed_logged, wind_speed_flags, null, *
    from internal.intervals where wind_speed_flags is not null
    union all select 'wind_direction', wind_direction, wind_direction_logged, wind_direction_flags, null, *
    from internal.intervals where wind_direction_flags is not null
    union all select variable, value, logged, flags, null, intervals.*
    from internal.named_readings inner join internal.intervals using (station, start_utc, duration_s)
)

select
    station, source, path, variable, start_utc, start_local, stacked.duration_s,
    coalesce(logged, value) as logged_value, value,
    month, is_sunlit, is_valid, failed_tests, passed_tests, seri_flag,
    sunlit_s, cos_zenith, extraterrestrial_w_m2, extraterrestrial_normal_w_m2, solar_altitude_deg,
    solar_azimuth_deg, next_hour_s, next_hour_sunlit_s, next_hour_cos_zenith
from stacked
-- Left, so that a kill between the renaming of the two files hides no reading.
left join internal.flags using (station, variable, flags);
