-- One row an irradiation (ghi, dni, dhi, beam, a plane, a second sensor) and day: from its hours, or as logged daily.
--
-- An hour's weight is in proportion to what it should bring. On the horizontal that is the
-- extraterrestrial. DNI falls off more slowly, about as its square root, and a plane has its own hours:
-- by the horizontal's weights an east wall could lose its whole morning and seem complete.
create or replace macro internal.day_radiation(hourly, hour_radiation, day_readings, day_coverage := 0.9) as table
with weighted_hours as (
    select
        *,
        start_local::date as date,
        extraterrestrial_w_m2 / extraterrestrial_normal_w_m2 as horizontal,
        sqrt(horizontal * sunlit_s / 3600) as normal
    from query_table(hourly)
),

named_hours as (
    select
        station, variable, date, start_utc, w_m2,
        -- An average sky, with about as much diffuse as beam on the horizontal.
        horizontal + normal * cos_incidence(1, solar_altitude_deg, solar_azimuth_deg, tilt_deg, azimuth_deg) as plane,
        case left(variable, 3) when 'poa' then plane when 'dni' then normal else horizontal end as weight
    from query_table(hour_radiation)
    left join (select * exclude (plane), 'poa_' || plane as variable from planes) using (station, variable)
    inner join weighted_hours using (station, date, start_utc)
    where variable not in ('ghi', 'dni', 'dhi')
),

hour_values as (
    select station, 'ghi' as variable, date, start_utc, horizontal as weight, ghi_w_m2 as w_m2, by_closure
    from weighted_hours
    union all
    select station, 'dni', date, start_utc, normal, dni_w_m2, by_closure from weighted_hours
    union all
    select station, 'dhi', date, start_utc, horizontal, dhi_w_m2, by_closure from weighted_hours
    union all
    select station, 'beam', date, start_utc, horizontal, beam_w_m2, by_closure from weighted_hours
    union all
    select station, variable, date, start_utc, weight, w_m2, null from named_hours
),

-- An hour with too few readings for a value of its own still gives its day what it has.
broken_hours as (
    select
        station, variable, start_utc, part_w_m2,
        case when left(variable, 3) in ('ghi', 'dhi') then share_of_sun else coverage end as part
    from query_table(hour_radiation)
    where w_m2 is null
    union all
    select station, 'beam', start_utc, part_on_horizontal_w_m2, share_of_sun
    from query_table(hour_radiation)
    where w_m2 is null and variable = 'dni'
),

hour_sums as (
    select
        station,
        variable,
        date,
        sum(coalesce(w_m2, part_w_m2)) * 3600 / 1e6 as mj_m2,
        case
            when sum(weight) = 0 then (count(w_m2) > 0)::double  -- polar night
            else share(sum(weight * case when w_m2 is null then part else 1 end), sum(weight))
        end as coverage,
        bool_or(by_closure = variable and weight > 0) as by_closure
    from hour_values
    left join broken_hours using (station, variable, start_utc)
    group by station, variable, date
),

filled_days as (
    select station, left(sensor, 3) as variable, date, string_agg(distinct sensor, ',' order by sensor) as sensors
    from (select station, date, unnest(string_split(filled_from, ',')) as sensor from weighted_hours where sunlit_s > 0)
    group by all
),

candidates as (
    -- The hours that are missing are taken to be as clear as the rest.
    select
        station,
        variable,
        date,
        case when enough(coverage, day_coverage) then mj_m2 / coverage end as mj_m2,
        coverage,
        by_closure,
        sensors as filled_from,
        1 as preference
    from hour_sums
    left join filled_days using (station, variable, date)
    union all
    select station, variable, date, daily_mj_m2(value), (value is not null)::double, false, null, preference
    from query_table(day_readings)
    where is_irradiance(variable)
    union all
    select station, fills, date, daily_mj_m2(value), 1, false, variable, 3 + priority
    from query_table(day_readings)
    inner join internal.gap_fillers using (station, variable)
    where value is not null
)

select station, variable, date, mj_m2, coverage, coalesce(by_closure, false) as by_closure, filled_from
from candidates
qualify row_number() over (
    partition by station, variable, date order by mj_m2 is null, coverage = 0, preference
) = 1;
