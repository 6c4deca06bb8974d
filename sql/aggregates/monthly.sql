-- One row a month that has days: means of its days, where it has enough of them.
create or replace macro monthly_of(days, month_days := 20) as table
with its_days as materialized (select *, date_trunc('month', date)::date as month from query_table(days)),

radiation as (
    select
        station,
        month,
        max(mj_m2) filter (variable = 'ghi') as ghi,
        max(mj_m2) filter (variable = 'dni') as dni,
        max(mj_m2) filter (variable = 'dhi') as dhi,
        max(mj_m2) filter (variable = 'beam') as beam,
        -- Over the days behind GHI, so that kt times this gives GHI back.
        max(extraterrestrial_mj_m2) filter (variable = 'ghi') as sun,
        string_agg(variable, ',' order by variable) filter (by_closure) as by_closure,
        string_agg(variable, ',' order by variable) filter (is_adjusted and variable != 'beam') as adjusted,
        string_agg(note, ' ' order by variable desc) as lacks
    from internal.month_radiation('its_days', month_days := month_days)
    group by station, month
),

-- A sensor that is blamed for a quarter of the month, and whose days were not made from the other two instead.
-- Either they are missing, or they count and make the month suspect.
blames as (
    select station, month, string_agg(blame, ' ' order by blame) as blame, bool_or(counts) as counts_blamed
    from (
        select
            its_days.station,
            month,
            format('{} is blamed for {}.', upper(variable), kind) as blame,
            count(case variable when 'ghi' then ghi_mj_m2 when 'dni' then dni_mj_m2 else dhi_mj_m2 end) > 7 as counts
        from its_days
        inner join blamed_periods as blamed
            on blamed.station = its_days.station and date between first_date and last_date
        where variable in ('ghi', 'dni', 'dhi') and not coalesce(contains(by_closure, variable), false)
        group by all
        having count(*) > 7
    )
    group by station, month
),

means as (
    select
        station,
        month,
        day(last_day(month)) as length,
        least(length, month_days) as needed,
        ratio_of_means(dhi_mj_m2, ghi_mj_m2, needed) as paired_kd,
        mean_of_enough(its_days.sunshine_h, needed) as sunshine_h,
        ratio_of_means(its_days.sunshine_h, day_length_h, needed) as relative_sunshine,
        sources_of_enough(sunshine_source, needed) as sunshine_source,
        mean_of_enough(tmax_c, needed) as tmax_c,
        sources_of_enough(tmax_source, needed) as tmax_source,
        mean_of_enough(tmin_c, needed) as tmin_c,
        sources_of_enough(tmin_source, needed) as tmin_source,
        mean_of_enough(its_days.rain_mm, needed) as rain_mm,
        sources_of_enough(rain_source, needed) as rain_source,
        case when count(its_days.rain_mm) = length then sum(its_days.rain_mm) end as rain_total_mm,
        count(ghi_mj_m2) / length as coverage,
        count(dni_mj_m2) / length as dni_coverage,
        count(dhi_mj_m2) / length as dhi_coverage,
        mean_of_enough(wind_speed_m_s, needed) as wind_speed_m_s,
        count(*) filter (is_suspect) as suspect_days
    from its_days
    group by station, month
)

select
    station,
    month,
    ghi as ghi_mj_m2,
    dni as dni_mj_m2,
    dhi as dhi_mj_m2,
    beam as beam_mj_m2,
    coalesce(sun, calendar.extraterrestrial_mj_m2) as extraterrestrial_mj_m2,
    ratio(ghi, sun) as kt,
    case when adjusted is null then paired(paired_kd, ghi + dhi) else ratio(dhi, ghi) end as kd,
    day_length_h,
    declination_deg,
    means.* exclude (station, month, length, needed, paired_kd, suspect_days),
    by_closure,
    adjusted,
    suspect_days > 7 or coalesce(counts_blamed, false) as is_suspect,
    nullif(concat_ws(
        ' ', lacks, blame, case when suspect_days > 7 then format('The components disagree on {} days.', suspect_days) end
    ), '') as note
from means
inner join radiation using (station, month)
inner join internal.month_sun() as calendar using (station, month)
left join blames using (station, month)
order by station, month;
