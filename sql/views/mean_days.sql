-- One row a station, month, component and sunlit hour of solar time: the measured mean day.
-- A clock hour straddles two solar hours. Its energy is shared between them as its extraterrestrial
-- energy is, that is, at constant clearness; sharing it by time would flatten the profile.
with sunlit_hours as (
    select station, start_local, ghi_w_m2, dhi_w_m2, beam_w_m2, solar_time_h, sunlit_s
    from hourly
    where sunlit_s > 0
),

measured_days as (
    select station, date, ghi_mj_m2, dhi_mj_m2, beam_mj_m2, extraterrestrial_mj_m2, day_length_h
    from daily
    where ghi_mj_m2 is not null and extraterrestrial_mj_m2 > 0
),

-- An hour's solar time is that of the middle of its sunlit part, which lies on the side of noon.
solar_spans as (
    select
        station,
        start_local::date as date,
        ghi_w_m2,
        dhi_w_m2,
        beam_w_m2,
        solar_time_h - sunlit_s / 7200 as first_h,
        solar_time_h + sunlit_s / 7200 as last_h
    from sunlit_hours
),

pieces as (
    select
        station,
        date,
        ghi_w_m2,
        dhi_w_m2,
        beam_w_m2,
        first_h,
        cos(pi() * day_length_h / 24) as cos_sunset,
        floor(first_h) + later as hour_start,
        greatest(first_h, hour_start) as from_h,
        least(last_h, hour_start + 1) as to_h
    from solar_spans
    inner join measured_days using (station, date)
    cross join (values (0), (1)) as sides (later)
    where to_h > from_h
),

-- cos(zenith) is proportional to cos(hour angle) - cos(sunset angle).
piece_energies as (
    select
        station,
        date,
        first_h,
        (hour_start::integer + 24) % 24 as solar_hour,
        ghi_w_m2,
        dhi_w_m2,
        beam_w_m2,
        greatest(
            (sin(pi() * (to_h - 12) / 12) - sin(pi() * (from_h - 12) / 12)) * 12 / pi()
            - cos_sunset * (to_h - from_h),
            1e-9
        ) as sun
    from pieces
),

piece_shares as (
    select
        station,
        date,
        solar_hour,
        ghi_w_m2,
        dhi_w_m2,
        beam_w_m2,
        sun,
        sun / sum(sun) over (partition by station, date, first_h) as share
    from piece_energies
),

quantities (quantity) as (
    values ('ghi'), ('dhi'), ('beam')
),

-- A day's sum may come from a daily source, with no hours behind it.
days_with_hours as (
    select station, start_local::date as date, count(dhi_w_m2 + beam_w_m2) > 0 as has_components
    from sunlit_hours
    group by station, date
    having count(ghi_w_m2) > 0
),

component_days as (
    select
        station,
        date,
        date_trunc('month', date)::date as month,
        quantity,
        ghi_mj_m2,
        extraterrestrial_mj_m2,
        day_length_h
    from measured_days
    inner join days_with_hours using (station, date)
    cross join quantities
    where quantity = 'ghi' or (has_components and dhi_mj_m2 is not null and beam_mj_m2 is not null)
),

months as (
    select
        station,
        month,
        quantity,
        count(*) as days,
        avg(ghi_mj_m2) as mean_ghi_mj_m2,
        sum(ghi_mj_m2) / sum(extraterrestrial_mj_m2) as kt,
        avg(day_length_h) as mean_day_length_h
    from component_days
    group by station, month, quantity
),

component_pieces as (
    select
        station,
        month,
        quantity,
        solar_hour,
        sun,
        share * case quantity when 'ghi' then ghi_w_m2 when 'dhi' then dhi_w_m2 else beam_w_m2 end as energy
    from piece_shares
    inner join component_days using (station, date)
),

-- An hour that a day lacks counts at the clearness that the other days had then.
month_hours as (
    select
        station,
        month,
        quantity,
        solar_hour,
        sum(energy) * sum(sun) / sum(sun) filter (where energy is not null) as energy_of_all_days
    from component_pieces
    group by station, month, quantity, solar_hour
)

select
    station,
    month,
    quantity,
    solar_hour,
    energy_of_all_days / days as irradiance_w_m2,
    days,
    mean_ghi_mj_m2 as ghi_mj_m2,
    kt,
    mean_day_length_h as day_length_h
from month_hours
inner join months using (station, month, quantity)
order by station, month, quantity, solar_hour
