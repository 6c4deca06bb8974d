-- One row a sunlit reading of a variable, with the first of the `barring` tests that it failed. With no `first`
-- day, those of the last year that the `sensor` has.
with period as (
    select coalesce($first::date, max(date) - 365) as first, max(date) as last
    from internal.logged_days
    where station = $station and variable = $sensor and date <= coalesce($last::date, date)
)

select
    start_utc, start_local, duration_s, source, value,
    list_sort(list_intersect(failed_tests, $barring::varchar[]))[1] as barred_by
from internal.flagged_readings
cross join period
where station = $station and variable = $variable and is_sunlit and duration_s <= 3600 and value is not null
    and start_local::date between first and last
order by start_utc
