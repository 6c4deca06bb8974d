-- One row an irradiation (ghi, dni, dhi, beam, poa_<plane>) and day: from its hours, or as logged daily.
-- hourly, hour_radiation: the stages of those names. day_readings: readings of a whole day.
-- days: the calendar, with the sun's geometry. daily_first: variables whose daily source is listed first.
-- planes: the tilt and azimuth of each poa_<plane>.
--
-- An hour's weight is in proportion to what it should bring. On the horizontal that is the
-- extraterrestrial. DNI falls off more slowly, about as its square root, and a plane has its own hours:
-- by the horizontal's weights an east wall could lose its whole morning and seem complete.
with weighted_hours as (
    select
        *,
        extraterrestrial_w_m2 / extraterrestrial_normal_w_m2 as horizontal,
        sqrt(horizontal * sunlit_s / 3600) as normal
    from hourly
),

plane_hours as (
    select
        planes.variable,
        weighted_hours.date,
        weighted_hours.start_utc,
        hour_radiation.w_m2,
        sin(radians(solar_altitude_deg)) * cos(radians(tilt)) + cos(radians(solar_altitude_deg))
            * sin(radians(tilt)) * cos(radians(solar_azimuth_deg - azimuth)) as cos_incidence,
        -- An average sky, with about as much diffuse as beam on the horizontal.
        normal * not_negative(cos_incidence) + horizontal as weight
    from hour_radiation
    inner join planes on planes.variable = hour_radiation.variable
    inner join weighted_hours on weighted_hours.start_utc = hour_radiation.start_utc
),

hour_values as (
    select 'ghi' as variable, date, start_utc, horizontal as weight, ghi_w_m2 as w_m2, by_closure
    from weighted_hours
    union all
    select 'dni', date, start_utc, normal, dni_w_m2, by_closure from weighted_hours
    union all
    select 'dhi', date, start_utc, horizontal, dhi_w_m2, by_closure from weighted_hours
    union all
    select 'beam', date, start_utc, horizontal, beam_w_m2, by_closure from weighted_hours
    union all
    select variable, date, start_utc, weight, w_m2, null from plane_hours
),

-- An hour with too few readings for a value of its own still gives its day what it has.
broken_hours as (
    select variable, start_utc, part_w_m2, if(variable in ('ghi', 'dhi'), share_of_sun, coverage) as part
    from hour_radiation
    where w_m2 is null
    union all
    select 'beam', start_utc, part_on_horizontal_w_m2, share_of_sun
    from hour_radiation
    where w_m2 is null and variable = 'dni'
),

hour_sums as (
    select
        variable,
        date,
        sum(coalesce(w_m2, part_w_m2)) * 3600 / 1e6 as mj_m2,
        case
            when sum(weight) = 0 then (count(w_m2) > 0)::double  -- polar night
            else share(sum(weight * if(w_m2 is null, part, 1)), sum(weight))
        end as coverage,
        bool_or(by_closure = variable and weight > 0) as by_closure
    from hour_values
    left join broken_hours using (variable, start_utc)
    group by variable, date
),

candidates as (
    -- The hours that are missing are taken to be as clear as the rest.
    select
        variable,
        date,
        case when enough(coverage, $day_coverage) then mj_m2 / coverage end as mj_m2,
        coverage,
        by_closure,
        1 as preference
    from hour_sums
    union all
    select
        variable,
        date,
        case when is_valid then value * 86400 / 1e6 end,
        coalesce(is_valid, false)::double,
        false,
        case when variable in (select variable from daily_first) then 0 else 2 end
    from day_readings
    where is_irradiance
)

select variable, date, mj_m2, coverage, coalesce(by_closure, false) as by_closure
from candidates
qualify row_number() over (partition by variable, date order by mj_m2 is null, coverage = 0, preference) = 1
order by variable, date
