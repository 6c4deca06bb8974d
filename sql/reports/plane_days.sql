-- Up to two rows: the clearest day with a kt of $clear_kt or more, and the median one of those with
-- $overcast_kt or less. Days on which more planes are complete, and have estimates, come first.
with estimated as (
    select plane, start_local::date as date
    from plane_pairs
    where route = $route and fit = 'published'
    group by plane, date
    having count(distinct start_local) >= 4
),

candidates as (
    select date, kt, count(*) as planes, if(kt >= $clear_kt, 'clear', 'overcast') as sky
    from daily
    inner join daily_planes using (date)
    inner join estimated using (plane, date)
    where poa_mj_m2 is not null and (kt >= $clear_kt or kt <= $overcast_kt)
    group by date, kt
    qualify planes = max(planes) over (partition by sky)
)

select sky, date, kt
from candidates
qualify row_number() over (partition by sky order by kt desc, date) = if(sky = 'clear', 1, (count(*) over (partition by sky) + 1) // 2)
order by sky
