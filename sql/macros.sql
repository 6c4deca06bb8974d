-- Small functions for every query. Unlike `greatest`, these give null for null.

create or replace macro ratio(part, whole) as case when whole > 0 then part / whole end;

create or replace macro not_negative(x) as case when x < 0 then 0 else x end;

create or replace macro paired(x, other) as case when other is not null then x end;

-- Between a day's mean irradiance and its irradiation.

create or replace macro daily_mj_m2(w_m2) as w_m2 * 86400 / 1e6;

create or replace macro daily_w_m2(mj_m2) as mj_m2 * 1e6 / 86400;

-- Of a vector, in degrees clockwise from north. One of no length has none.

create or replace macro bearing(east, north) as
case when abs(east) + abs(north) > 1e-6 then (round(degrees(atan2(east, north)), 6) + 360) % 360 end;

-- Magnus's formula over water, with the constants of Alduchov and Eskridge (1996).

create or replace macro log_vapour_pressure(celsius) as 17.625 * celsius / (243.04 + celsius);

create or replace macro dew_point_of(temperature_c, humidity_pct) as
case when humidity_pct > 0 then
    243.04 * 17.625 / (17.625 - log_vapour_pressure(temperature_c) - ln(least(humidity_pct, 100) / 100)) - 243.04
end;

create or replace macro humidity_of(temperature_c, dew_point_c) as
100 * exp(-not_negative(log_vapour_pressure(temperature_c) - log_vapour_pressure(dew_point_c)));

-- Coverage: nothing covers none of the whole, and rounding must not tip a share that is just enough.

create or replace macro share(part, whole) as
case when part / whole > 1 - 1e-6 then 1 else coalesce(part / whole, 0) end;

-- Sunrise moves by a few seconds between the geometry of an hour and that of the readings in it.

create or replace macro sunlit_share(part_s, whole_s) as
case when whole_s - coalesce(part_s, 0) < 5 then 1 else share(part_s, whole_s) end;

create or replace macro enough(coverage, needed) as coverage > 0 and coverage >= needed - 1e-9;

-- Each name once, in order and with commas between. Much quicker than a distinct and ordered string_agg.

create or replace macro internal.listed(names) as list_aggregate(list_sort(list_distinct(names)), 'string_agg');

-- Aggregates that are null over fewer than `needed` rows.

create or replace macro mean_of_enough(x, needed) as case when count(x) >= needed then avg(x) end;

create or replace macro ratio_of_means(part, whole, needed) as
ratio(mean_of_enough(paired(part, whole), needed), avg(paired(whole, part)));

create or replace macro valid_mean(x, is_valid, weight) as
sum(x * weight) filter (is_valid) / sum(weight) filter (is_valid);

create or replace macro sources_of_enough(source, needed) as
case when count(source) >= needed then internal.listed(list(source)) end;

create or replace macro is_irradiance(variable) as left(variable, 3) in ('ghi', 'dni', 'dhi', 'poa');
