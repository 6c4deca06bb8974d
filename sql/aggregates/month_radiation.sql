-- One row an irradiation (ghi, dni, dhi, beam) and month: the mean of its days, and how far to trust it.
--
-- Days are seldom lost at random. So each day has a guide: what the other measurements say that it brought.
-- The guides, scaled to the days that have a value, stand in for the missing days, and a day with no guide is as
-- clear as the rest. Where that moves the mean by over 2 % it is adjusted, and by a third, there is no mean.
create or replace macro internal.month_radiation(days, month_days := 20) as table
with sunshine as (
    select
        station, date, kt, by_closure, ghi_mj_m2, dni_mj_m2, dhi_mj_m2, beam_mj_m2,
        daily_mj_m2(extraterrestrial_w_m2) as top,
        sunlit_s / 3600 as length_h,
        -- Sunshine, or else DNI over that of a day of sunshine.
        coalesce(relative_sunshine, 1 - not_negative(1 - ratio(dni_mj_m2, 2.7 * length_h))) as likely_sunshine
    from internal.sun_days
    left join query_table(days) using (station, date)
),

-- Ögelman et al. (1984).
clearness as (select *, 0.195 + 0.676 * likely_sunshine - 0.142 * likely_sunshine ^ 2 as likely_kt from sunshine),

day_estimates as (
    select
        *,
        coalesce(kt, likely_kt) * top as total,
        -- Orgill and Hollands (1977).
        total * greatest(0.177, least(1.557 - 1.84 * coalesce(kt, likely_kt), 0.97)) as diffuse
    from clearness
),

guided as (
    select
        station,
        date_trunc('month', date)::date as month,
        top,
        by_closure,
        unnest(['ghi', 'dni', 'dhi', 'beam']) as variable,
        unnest([ghi_mj_m2, dni_mj_m2, dhi_mj_m2, beam_mj_m2]) as value,
        unnest([likely_kt * top, total - diffuse, diffuse, total - diffuse]) as guide,
        unnest([top, sqrt(top * length_h), top, top]) as weight  -- as those of a day's hours
    from day_estimates
),

sums as (
    select
        station,
        variable,
        month,
        count(value) as counted,
        avg(value) as plain,
        ratio(sum(paired(value, guide)), sum(paired(guide, value))) as scale,
        sum(value) + coalesce(scale * sum(case when value is null then guide end), 0) as likely,
        sum(paired(weight, value))
        + coalesce(paired(sum(case when value is null then paired(weight, guide) end), scale), 0) as likely_weight,
        avg(weight) as mean_weight,
        avg(paired(top, value)) as plain_sun,
        avg(top) as adjusted_sun,
        bool_or(value is not null and contains(by_closure, variable)) as by_closure
    from guided
    group by station, variable, month
),

means as (
    select
        *,
        least(day(last_day(month)), month_days) as needed,
        coalesce(ratio(likely, likely_weight) * mean_weight, plain) as adjusted,
        coalesce(ratio(adjusted, plain) - 1, 0) as shift
    from sums
),

judged as (
    select
        *,
        counted >= needed and abs(shift) < 1 / 3 as has_mean,
        has_mean and abs(shift) > 0.02 as is_adjusted,
        sum(counted) over (partition by station, variable) > 0 as is_measured
    from means
)

select
    station,
    variable,
    month,
    case when is_adjusted then adjusted when has_mean then plain end as mj_m2,
    case when is_adjusted then adjusted_sun when has_mean then plain_sun end as extraterrestrial_mj_m2,
    is_adjusted,
    has_mean and by_closure as by_closure,
    case
        when not is_measured or variable = 'beam' then null
        when counted < needed then format('{} has {} of the {} days needed.', upper(variable), counted, needed)
        when not has_mean then format('{} lacks days that are too unlike the rest.', upper(variable))
        when is_adjusted then format(
            '{} is adjusted by {:+.0f} % for missing days that are unlike the rest.', upper(variable), 100 * shift
        )
    end as note
from judged;
