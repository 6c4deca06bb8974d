-- One row a series and month: the mean of its days, given $month_days of them, and their sum, given all.
-- Input: best_days, the result of daily_best.sql.
--
-- Of the days' errors, the part that lasts all month adds up plainly, and the rest in squares.

with months as (
    select
        quantity,
        plane,
        date_trunc('month', date)::date as month,
        count(mj_m2) as days,
        sum(mj_m2) as total_mj_m2,
        sum(mj_m2 * estimated_share) as estimated_mj_m2,
        not bool_or(estimated_share > 0 and p10 is null) as has_band,
        sqrt(sum(not_negative((mj_m2 - p10) ** 2 - lasting_below ** 2)) + sum(lasting_below) ** 2) as below,
        sqrt(sum(not_negative((p90 - mj_m2) ** 2 - lasting_above ** 2)) + sum(lasting_above) ** 2) as above
    from best_days
    group by quantity, plane, month
),

judged as (
    select
        *,
        days >= least($month_days, day(last_day(month))) as has_mean,
        days = day(last_day(month)) as is_whole
    from months
)

select
    quantity,
    plane,
    month,
    case when has_mean then total_mj_m2 / days end as mj_m2,
    case when has_mean then coalesce(ratio(estimated_mj_m2, total_mj_m2), 0) end as estimated_share,
    case when is_whole then total_mj_m2 end as total_mj_m2,
    days,
    case when has_mean and has_band then not_negative(total_mj_m2 - below) / days end as p10,
    case when has_mean and has_band then (total_mj_m2 + above) / days end as p90
from judged
order by quantity, plane, month
