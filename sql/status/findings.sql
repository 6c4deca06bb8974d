-- One row a finding of $station: first those that call for more than a look, and the latest first.
select kind, message
from findings
where station = $station
order by kind not in ('clock_shift', 'drift'), end_utc desc, finding
