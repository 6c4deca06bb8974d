-- One row an irradiation (ghi, dni, dhi, beam, poa_<plane>) and day: from its hours, or as logged daily.
-- hourly, hour_radiation: the stages of those names. day_readings: readings of a whole day.
-- days: the calendar, with the sun's geometry. daily_first: variables whose daily source is listed first.
with hour_values as (
    select 'ghi' as variable, date, extraterrestrial_w_m2, ghi_w_m2 as w_m2, by_closure from hourly
    union all
    select 'dni', date, extraterrestrial_w_m2, dni_w_m2, by_closure from hourly
    union all
    select 'dhi', date, extraterrestrial_w_m2, dhi_w_m2, by_closure from hourly
    union all
    select 'beam', date, extraterrestrial_w_m2, beam_w_m2, by_closure from hourly
    union all
    select variable, date, extraterrestrial_w_m2, w_m2, null from hour_radiation
    where starts_with(variable, 'poa_')
),

hour_sums as (
    select
        variable,
        date,
        sum(w_m2) * 3600 / 1e6 as mj_m2,
        case
            when sum(extraterrestrial_w_m2) = 0 then (count(w_m2) > 0)::double  -- polar night
            else share(sum(extraterrestrial_w_m2) filter (w_m2 is not null), sum(extraterrestrial_w_m2))
        end as coverage,
        bool_or(by_closure = variable and extraterrestrial_w_m2 > 0) as by_closure
    from hour_values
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
