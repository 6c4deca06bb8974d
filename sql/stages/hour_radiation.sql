-- One row an irradiance and hour of each day on which it was logged.
-- sunlit_pieces: sunlit readings of an hour or less, cut where they cross into another hour.
-- hours: every hour of those days, with the sun's geometry.
-- logged_days: the variables and dates that have readings, valid or not.
-- variables: the name of each variable_id; a number is quicker to group by.
with sunlit_sums as (
    select
        variable_id,
        hour_utc,
        sum(sunlit_s) as valid_s,
        sum(sunlit_s * cos_zenith) as valid_sun,
        sum(value * duration_s) as energy,
        sum(value * duration_s * cos_zenith) as energy_on_horizontal,
        -- WMO's sunshine is DNI of 120 W/m2 or more; a mean over a long interval cannot tell it.
        sum(case when duration_s <= 600 then sunlit_s end) as timed_s,
        sum(case when duration_s <= 600 and value >= 120 then sunlit_s else 0 end) as bright_s
    from sunlit_pieces
    where is_valid
    group by variable_id, hour_utc
),

-- Darkness counts as zero, and as covered, whatever was logged.
covered_hours as (
    select
        logged_days.variable,
        hours.start_utc,
        hours.date,
        hours.sunlit_s,
        sunlit_sums.valid_sun / (hours.sunlit_s * hours.cos_zenith) as share_of_sun,
        sunlit_sums.energy,
        sunlit_sums.energy_on_horizontal,
        sunlit_sums.timed_s,
        sunlit_sums.bright_s,
        sunlit_share(sunlit_sums.valid_s, hours.sunlit_s) as coverage,
        coalesce(sunlit_sums.energy / sunlit_sums.valid_s, 0) as sunlit_mean,
        coalesce(sunlit_sums.energy_on_horizontal / sunlit_sums.valid_s, 0) as sunlit_mean_on_horizontal
    from logged_days
    inner join hours on hours.date = logged_days.date
    inner join variables on variables.variable = logged_days.variable
    left join sunlit_sums
        on sunlit_sums.variable_id = variables.variable_id and sunlit_sums.hour_utc = hours.start_utc
)

select
    variable,
    start_utc,
    date,
    coverage,
    case when enough(coverage, $hour_coverage) then not_negative(sunlit_mean) * sunlit_s / 3600 end as w_m2,
    case when enough(coverage, $hour_coverage) then not_negative(sunlit_mean_on_horizontal) * sunlit_s / 3600 end
        as on_horizontal_w_m2,
    -- What the valid readings add to their day, even if they are too few to stand for their hour.
    not_negative(energy) / 3600 as part_w_m2,
    not_negative(energy_on_horizontal) / 3600 as part_on_horizontal_w_m2,
    least(coalesce(share_of_sun, 0), 1) as share_of_sun,
    timed_s,
    bright_s
from covered_hours
order by variable, start_utc
