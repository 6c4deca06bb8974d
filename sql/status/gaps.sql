-- One row a gap of $station, with the variables that share it; the longest first.
select
    string_agg(variable, ', ' order by list_position(['ghi', 'dni', 'dhi'], variable) nulls last, variable)
        as variables,
    start_utc,
    end_utc,
    length_h
from gaps
where station = $station
group by start_utc, end_utc, length_h
order by length_h desc, start_utc desc
