-- One row a variable of $station: its record, its gaps, and what the tests made of it.
-- Shares are of the sunlit readings for irradiance, and of all for the rest.
with records as (
    select variable, min(start_utc) as first_utc, max(end_utc) as last_utc
    from logged_spans
    where station = $station
    group by variable
),

gap_totals as (
    select variable, count(*) as gaps, sum(length_h) / 24 as gap_days
    from gaps
    where station = $station
    group by variable
),

shares as (
    select
        variable,
        100 * sum(if(not is_valid, readings, 0)) / sum(readings) as invalid_pct,
        100 * sum(if(is_valid and failed != 0, readings, 0)) / sum(readings) as warned_pct
    from qc_counts
    where station = $station and (is_sunlit or not regexp_matches(variable, '^(ghi|dni|dhi|poa_)'))
    group by variable
)

select
    variable,
    first_utc,
    last_utc,
    coalesce(gaps, 0) as gaps,
    coalesce(gap_days, 0) as gap_days,
    invalid_pct,
    warned_pct
from records
left join gap_totals using (variable)
left join shares using (variable)
order by list_position(['ghi', 'dni', 'dhi'], variable) nulls last, variable
