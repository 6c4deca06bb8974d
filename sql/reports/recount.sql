-- The rows of qc_counts for a period, which may begin and end within a month.
with placed as (
    select
        station,
        date_trunc('month', on_local_clock(start_utc))::date as month,
        variable,
        solar_date(middle_of(start_utc, duration_s)) as date,
        start_utc,
        middle_of(start_utc, 2 * duration_s) as end_utc,
        duration_s,
        failed,
        tested,
        is_valid
    from readings
)

select
    station,
    month,
    variable,
    duration_s > 3600 or coalesce(end_utc > sunrise_utc and start_utc < sunset_utc, false) as is_sunlit,
    failed,
    tested,
    is_valid,
    count(*) as readings
from placed
left join sun_times using (date)
group by station, month, variable, is_sunlit, failed, tested, is_valid
