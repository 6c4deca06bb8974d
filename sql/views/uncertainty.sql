-- The uncertainty of hours, days and months, by the GUM. A systematic error of one sensor keeps its sign, so it
-- adds up over time as it is. Random errors, and those of different causes or components, add up in squares.
-- A second sensor errs with the first, since it is calibrated against it and stands under the same sky.

-- One row a sensor, month and length of reading (daily or not): the worst of the instruments that gave it.
create or replace view internal.sensor_errors as
with logged as (
    select distinct station, variable, source, month, duration_s = 86400 as is_daily
    from internal.flags
    where is_valid and is_sunlit and station in (select station from internal.instruments)
),

aged as (
    select
        logged.*, gain_pct, directional_w_m2, offset_w_m2, random_w_m2,
        drift_pct * greatest(1, (least(to_local::date, last_day(month)) - calibrated_local::date) / 365.25) as drift
    from logged
    left join internal.instruments as stated
        on (stated.station, stated.source, stated.variable) = (logged.station, logged.source, logged.variable)
        and from_local < month + interval 1 month and to_local > month
)

select
    station, variable as sensor, month, is_daily,
    max(sqrt(gain_pct ^ 2 + drift ^ 2)) / 100 as gain,
    max(directional_w_m2) as directional_w_m2, max(offset_w_m2) as offset_w_m2, max(random_w_m2) as random_w_m2
from aged
group by all
having count(gain_pct) = count(*);

-- One row a value of a sunlit hour or whole day, and sensor that it was made from: standard errors, in W/m2.
create or replace view internal.value_errors as
with periods as (
    select
        station, false as is_daily, start_utc, start_local::date as date, sunlit_s / 3600 as sunlit,
        ghi_w_m2 as ghi, dni_w_m2 as dni, dhi_w_m2 as dhi, kt, by_closure, filled_from, null as from_table,
        greatest(ratio(extraterrestrial_w_m2, extraterrestrial_normal_w_m2 * sunlit), 0.065) as cos_zenith
    from hourly
    union all
    select
        station, true, null, date, day_length_h / 24,
        daily_w_m2(ghi_mj_m2), daily_w_m2(dni_mj_m2), daily_w_m2(dhi_mj_m2), kt, null, filled_from, from_table, 1
    from daily
),

lit as (
    -- The directional error is of the beam. One that is not known counts in full under a sky that may have it.
    select *, coalesce(dni / 1000, sunlit * least(kt / 0.5, 1)) as beam
    from periods
    where sunlit > 0 and station in (select station from internal.instruments)
),

-- A value by closure has the errors of the other two sensors, projected by a power of the zenith's cosine.
closure (variable, kind, power) as (
    values
        ('ghi', 'ghi', 0), ('ghi', 'dni', 1), ('ghi', 'dhi', 0),
        ('dni', 'ghi', -1), ('dni', 'dni', 0), ('dni', 'dhi', -1),
        ('dhi', 'ghi', 0), ('dhi', 'dni', 1), ('dhi', 'dhi', 0)
),

on_planes as (
    select station, start_utc, null::date as date, 'poa_' || plane as variable, poa_w_m2, false as is_from_table
    from hourly_planes
    union all
    select station, null, date, 'poa_' || plane, daily_w_m2(poa_mj_m2), is_from_table from daily_planes
),

terms as (
    select
        lit.*, variable, kind,
        case variable when 'ghi' then ghi when 'dni' then dni else dhi end as w_m2,
        coalesce(nullif(regexp_extract(filled_from, kind || '_[^,]+'), ''), kind) as sensor,
        case kind when 'ghi' then ghi when 'dni' then dni else dhi end as reading,
        cos_zenith ^ power as weight,
        contains(from_table, variable) as is_from_table
    from lit
    inner join closure on (kind != variable) = (by_closure is not distinct from variable)
    union all
    select lit.*, variable, variable, poa_w_m2, variable, poa_w_m2, 1, is_from_table
    from lit
    inner join on_planes on on_planes.station = lit.station
        and coalesce(on_planes.start_utc, on_planes.date) = coalesce(lit.start_utc, lit.date)
        and is_daily = (on_planes.start_utc is null)
)

select
    station, variable, kind, is_daily, start_utc, date, w_m2, coalesce(is_from_table, false) as is_from_table,
    count(*) over (partition by station, variable, start_utc, date) as sensors,
    weight * gain * reading as by_gain,
    weight * offset_w_m2 * sunlit as by_offset,
    weight * directional_w_m2 * beam as by_direction,
    weight * random_w_m2 * case when is_daily then sqrt(sunlit / 24) else sunlit end as by_chance
from (select *, date_trunc('month', date)::date as month from terms where w_m2 is not null)
left join internal.sensor_errors using (station, sensor, month, is_daily);

-- One row a day's value and kind of sensor, in MJ/m2: from its hours, or from the daily source that gave it.
create or replace view internal.day_errors as
with errors as materialized (from internal.value_errors),

days as (select station, variable, date, w_m2 as day_w_m2, is_from_table from errors where is_daily),

sums as (
    select
        station, variable, date, kind, is_daily,
        sum(w_m2 / sensors) as part, count(by_gain) = count(*) as is_known,
        sum(by_gain) as by_gain, sum(by_offset) as by_offset, sum(by_direction) as by_direction,
        sqrt(sum(by_chance ^ 2)) as by_chance
    from errors
    group by all
),

-- Hours speak for a day if they hold half of it, and are scaled up to the whole.
candidates as (
    select
        *,
        daily_mj_m2(coalesce(ratio(day_w_m2, sum(part) over one), case when is_daily then 1 else 1 / 24 end)) as scale,
        bool_and(is_known) over one as is_whole
    from sums
    inner join days using (station, variable, date)
    window one as (partition by station, variable, date, is_daily)
    qualify is_daily or sum(part) over one / 24 >= day_w_m2 / 2
)

select
    station, variable, date, kind, daily_mj_m2(day_w_m2) as mj_m2,
    by_gain * scale as by_gain, by_offset * scale as by_offset, by_direction * scale as by_direction,
    by_chance * scale as by_chance
from candidates
qualify rank() over (partition by station, variable, date order by is_daily != is_from_table) = 1 and is_whole;

create or replace macro internal.in_squares(by_gain, by_offset, by_direction) as
sqrt(sum(by_gain ^ 2 + by_offset ^ 2 + by_direction ^ 2));

create or replace macro internal.expanded(systematic, by_chance) as 2 * sqrt(systematic ^ 2 + by_chance ^ 2);

create or replace view hourly_uncertainty as
with parts as (
    select
        station, variable, start_utc, w_m2,
        internal.in_squares(by_gain, by_offset, by_direction) as systematic_w_m2,
        sqrt(sum(by_chance ^ 2)) as random_w_m2
    from internal.value_errors
    where not is_daily
    group by station, variable, start_utc, w_m2
    having count(by_gain) = count(*)
)

select
    station, variable, start_utc, w_m2,
    internal.expanded(systematic_w_m2, random_w_m2) as u95_w_m2, 100 * ratio(u95_w_m2, w_m2) as u95_pct,
    systematic_w_m2, random_w_m2
from parts;

create or replace view daily_uncertainty as
with parts as (
    select
        station, variable, date, mj_m2,
        internal.in_squares(by_gain, by_offset, by_direction) as systematic_mj_m2,
        sqrt(sum(by_chance ^ 2)) as random_mj_m2
    from internal.day_errors
    group by station, variable, date, mj_m2
)

select
    station, variable, date, mj_m2,
    internal.expanded(systematic_mj_m2, random_mj_m2) as u95_mj_m2, 100 * ratio(u95_mj_m2, mj_m2) as u95_pct,
    systematic_mj_m2, random_mj_m2
from parts;

create or replace view monthly_uncertainty as
with months as (
    unpivot (select station, month, from_table, ghi_mj_m2 as ghi, dni_mj_m2 as dni, dhi_mj_m2 as dhi from monthly)
    on ghi, dni, dhi into name variable value mj_m2
),

days as (
    select
        station, variable, date_trunc('month', date)::date as month,
        count(*) as days, count(*) filter (day_length_h > 0) as lit_days,
        sum(mj_m2) as total, coalesce(var_samp(mj_m2), 0) as variance
    from (
        unpivot (select station, date, day_length_h, ghi_mj_m2 as ghi, dni_mj_m2 as dni, dhi_mj_m2 as dhi from daily)
        on ghi, dni, dhi into name variable value mj_m2
    )
    group by all
),

sums as (
    select
        station, variable, date_trunc('month', date)::date as month, kind, list(date) as dates,
        sum(by_gain) as by_gain, sum(by_offset) as by_offset, sum(by_direction) as by_direction,
        sum(by_chance ^ 2) as chance_squared
    from internal.day_errors
    group by all
),

parts as (
    select
        station, variable, month, mj_m2,
        coalesce(ratio(mj_m2, total), 1 / days) as scale,
        scale * internal.in_squares(by_gain, by_offset, by_direction) as systematic_mj_m2,
        -- The days that are missing are a sample without replacement.
        sqrt(scale ^ 2 * sum(chance_squared) + variance * (1 / days - 1 / day(last_day(month)))) as random_mj_m2
    from months
    inner join days using (station, variable, month)
    inner join sums using (station, variable, month)
    where not coalesce(contains(from_table, variable), false)  -- a table of monthly means has no instrument
    group by station, variable, month, mj_m2, days, lit_days, total, variance
    having list_unique(flatten(list(dates))) = lit_days
)

select
    station, variable, month, mj_m2,
    internal.expanded(systematic_mj_m2, random_mj_m2) as u95_mj_m2, 100 * ratio(u95_mj_m2, mj_m2) as u95_pct,
    systematic_mj_m2, random_mj_m2
from parts;
