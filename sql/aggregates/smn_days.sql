-- One row a station, day, quantity and weather-service station that it uses, but for the values that are rejected.
create or replace macro internal.smn_days() as table
with given as (
    select
        station, date, start_utc, priority, 'smn:' || smn_station as source,
        unnest(['sunshine', 'tmax', 'tmin', 'rain']) as quantity,
        unnest([sunshine_h, tmax_c, tmin_c, rain_mm]) as value
    from internal.smn_sources as sources
    inner join smn_daily using (smn_station)
    inner join internal.sun_days using (station, date)
    where year(date) = sources.year
)

select station, date, quantity, source, priority, value
from given
anti join (
    from internal.spells where failed and test in (select test from qc_tests where action = 'invalidate')
) as rejected
    on (rejected.station, rejected.source, rejected.variable) = (given.station, given.source, quantity)
    and given.start_utc >= rejected.start_utc and given.start_utc < end_utc;
