-- The sensor was outside its limits for hours of this day, so its readings that happen to be inside them
-- are not believed either. Hours of darkness count only if some sensor was outside them in full light too.
create or replace macro erratic(outside_limits_s, hours := 2) as
outside_limits_s >= 3600 * hours;

insert or replace into internal.rules from rule(
    'erratic', 'sensor', ['ghi', 'dni', 'dhi', 'poa'], applies_to := ['day'],
    finding := 'impossible values for hours. Check the wiring and logger, and the column, unit and calibration.'
);
