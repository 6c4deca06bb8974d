-- One reading jumps away from both its neighbours as no cloud makes it: from a steady sky to more than a
-- clear one, from any sky to far more than the extraterrestrial, or down to nothing.
-- DNI is not tested: a gap in the clouds does just that.
create or replace macro spike(
    variable, value, value_before, extraterrestrial_w_m2, extraterrestrial_normal_w_m2, cos_incidence,
    jump, neighbour_range,
    jump_w_m2 := 300, steadiness := 0.03, clear_kt := 0.85, excess := 1.2
) as
case
    when value_before is null or abs(value - value_before) <= jump_w_m2 then false
    when jump > jump_w_m2 then
        (neighbour_range < steadiness * jump
            and value > clear_kt * extraterrestrial_normal_w_m2 * cos_incidence)
        or (variable != 'poa' and jump > extraterrestrial_w_m2 / 2
            and value > excess * extraterrestrial_w_m2 + 50)
    else jump < -jump_w_m2 and value <= 1
end;

insert or replace into internal.rules from rule(
    'spike', 'sensor', ['ghi', 'dhi', 'poa'],
    finding := 'single readings jump out. Look for a loose contact or interference.'
);
