-- One row a kind of finding, the most lasting first. The amount and the place are those of the worst.
with named as (
    select kind, unnest(string_split(variables, ', ')) as variable
    from findings
),

blamed as (
    select kind, list(variable order by variable_order(variable), variable) as variables
    from (select distinct kind, variable from named)
    group by kind
),

totals as (
    select
        kind,
        count(*) as periods,
        sum(days)::bigint as days,
        on_local_clock(min(start_utc))::date as first_date,
        (on_local_clock(max(end_utc)) - interval 1 microsecond)::date as last_date,
        first(
            struct_pack(amount, unit, source, azimuth_from_deg, azimuth_to_deg) order by abs(amount) desc, finding
        ) as worst
    from findings
    group by kind
)

select kind, variables, periods, days, first_date, last_date, unnest(worst)
from totals
left join blamed using (kind)
order by days desc, kind
