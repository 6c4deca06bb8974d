-- One reading jumps away from both its neighbours, in degrees or hectopascals; an hourly one by twice as
-- much.
create or replace macro weather_spike(value, value_before, value_after, duration_s, jump := 5) as
case
    when value_before is null or abs(value - value_before) <= jump then false
    else abs(jump(value, value_before, value_after)) > jump * (1 + duration_s / 3600)
end;

insert or replace into internal.rules from rule(
    'weather_spike', 'sensor', ['temperature', 'pressure'], applies_to := ['sunlit', 'dark']
);
