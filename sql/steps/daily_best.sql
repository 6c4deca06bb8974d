-- One row a series and local day: the sum of its hours and its band, null unless all 24 have a value.
-- Input: best_hours (quantity, plane, start_local, w_m2, is_estimated, p10, p90, day_correlation,
-- month_correlation); a series is a component or a plane.
--
-- Each side of the band adds up like a standard deviation. With a correlation r between hours whose bands
-- reach w from their values, the day's reaches sqrt((1 - r) sum(w^2) + r sum(w)^2).

with hours as (
    select
        quantity,
        plane,
        start_local::date as date,
        w_m2 * 3600 / 1e6 as mj_m2,
        is_estimated,
        (w_m2 - p10) * 3600 / 1e6 as below,
        (p90 - w_m2) * 3600 / 1e6 as above,
        coalesce(day_correlation, 1) as r,
        coalesce(month_correlation, 1) as r_month
    from best_hours
),

days as (
    select
        quantity,
        plane,
        date,
        sum(mj_m2) as mj_m2,
        count(mj_m2) = 24 as is_whole,
        count(mj_m2) = 24 and not bool_or(is_estimated and mj_m2 > 0 and below is null) as has_band,
        coalesce(sum(mj_m2) filter (is_estimated), 0) as estimated_mj_m2,
        sqrt(sum((1 - r) * below * below) + sum(sqrt(r) * below) ** 2) as below,
        sqrt(sum((1 - r) * above * above) + sum(sqrt(r) * above) ** 2) as above,
        sum(sqrt(r_month) * below) as lasting_below,
        sum(sqrt(r_month) * above) as lasting_above
    from hours
    group by quantity, plane, date
)

select
    quantity,
    plane,
    date,
    case when is_whole then mj_m2 end as mj_m2,
    case when is_whole then coalesce(ratio(estimated_mj_m2, mj_m2), 0) end as estimated_share,
    case when has_band then not_negative(mj_m2 - below) end as p10,
    case when has_band then mj_m2 + above end as p90,
    -- The part of each side that the month's other days share, for monthly_best.sql.
    case when has_band then lasting_below end as lasting_below,
    case when has_band then lasting_above end as lasting_above
from days
order by quantity, plane, date
