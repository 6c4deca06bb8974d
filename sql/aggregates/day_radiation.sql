-- One row an irradiation (ghi, dni, dhi, beam, a plane, a second sensor) and day: from its hours, or as logged daily.
--
-- An hour's weight is in proportion to what it should bring. On the horizontal that is the
-- extraterrestrial. DNI falls off more slowly, about as its square root, and a plane has its own hours:
-- by the horizontal's weights an east wall could lose its whole morning and seem complete.
create or replace macro internal.day_radiation(hourly, hour_radiation, day_readings, day_coverage := 0.9) as table
with hours as (
    select
        *,
        start_local::date as date,
        extraterrestrial_w_m2 / extraterrestrial_normal_w_m2 as horizontal,
        sqrt(horizontal * sunlit_s / 3600) as normal
    from query_table(hourly)
    where sunlit_s > 0 or hour(start_local) = 12  -- the dark adds nothing, but a day of polar night is a day
),

hour_values as (
    select
        station, date, start_utc, by_closure, filled_from,
        unnest(['ghi', 'dni', 'dhi', 'beam']) as variable,
        unnest([ghi_w_m2, dni_w_m2, dhi_w_m2, beam_w_m2]) as w_m2,
        unnest([horizontal, normal, horizontal, horizontal]) as weight
    from hours
    union all
    select
        station, date, start_utc, null, null, variable, w_m2,
        case left(variable, 3)
            when 'poa' then  -- an average sky, with about as much diffuse as beam on the horizontal
                horizontal + normal * cos_incidence(1, solar_altitude_deg, solar_azimuth_deg, tilt_deg, azimuth_deg)
            when 'dni' then normal
            else horizontal
        end
    from query_table(hour_radiation)
    left join (select * exclude (plane), 'poa_' || plane as variable from planes) using (station, variable)
    inner join hours using (station, date, start_utc)
    where variable not in ('ghi', 'dni', 'dhi')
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
        bool_or(by_closure = variable and weight > 0) as by_closure,
        string_agg(case when weight > 0 then filled_from end) as fillers
    from hour_values
    left join broken_hours using (station, variable, start_utc)
    group by station, variable, date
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
        internal.listed([name for name in string_split(fillers, ',') if left(name, 3) = variable]) as filled_from,
        1 as preference
    from hour_sums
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

select distinct on (station, variable, date)
    station, variable, date, mj_m2, coverage, by_closure, filled_from,
    preference != 1 and mj_m2 is not null as is_from_table
from candidates
order by mj_m2 is null, coverage = 0, preference;
