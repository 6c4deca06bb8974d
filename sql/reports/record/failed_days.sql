-- One row a variable, day and test that failed at $station: for how long, and for what share of the day's
-- sunlight. `logged` is the value of a daily reading that it rejected, in the unit of `daily`.
with failures as (
    select *, start_local::date as date, unnest(failed_tests) as test
    from internal.flagged_readings
    where station = $station and failed_tests != [] and start_local::date between $first and $last
)

select variable, date, test, action, sum(duration_s) as failed_s,
    least(coalesce(sum(extraterrestrial_w_m2 * duration_s) / 1e6 / nullif(extraterrestrial_mj_m2, 0), 0), 1) as share,
    max(if(is_irradiance(variable), daily_mj_m2(value), value))
        filter (duration_s = 86400 and not is_valid) as logged
from failures
inner join qc_tests using (test)
left join (select station, date, extraterrestrial_mj_m2 from daily) using (station, date)
group by variable, date, test, action, extraterrestrial_mj_m2
