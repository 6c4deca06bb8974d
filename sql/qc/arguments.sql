-- What several rules read. A rule that has an argument of one of these names is given that macro's value.

-- G0n mu^1.2, to which BSRN's limits are proportional.
create or replace macro bsrn_scale(extraterrestrial_w_m2, extraterrestrial_normal_w_m2) as
case when extraterrestrial_w_m2 > 0
    then extraterrestrial_normal_w_m2 * (extraterrestrial_w_m2 / extraterrestrial_normal_w_m2) ^ 1.2
    else 0
end;

-- Of the sun on a sensor: zero from behind and in the dark. One with no tilt is level.
create or replace macro cos_incidence(cos_zenith, solar_altitude_deg, solar_azimuth_deg, tilt_deg, azimuth_deg) as
case when tilt_deg is null or cos_zenith = 0 then cos_zenith else not_negative(
    sin(radians(solar_altitude_deg)) * cos(radians(tilt_deg))
    + cos(radians(solar_altitude_deg)) * sin(radians(tilt_deg)) * cos(radians(solar_azimuth_deg - azimuth_deg))
) end;

-- By how much a reading is above both its neighbours or, if negative, below them.
create or replace macro jump(value, value_before, value_after) as
case
    when value > value_before and value > value_after then value - greatest(value_before, value_after)
    when value < value_before and value < value_after then value - least(value_before, value_after)
    else 0
end;

-- The range of the two readings on either side; infinite where one is missing.
create or replace macro neighbour_range(value_2_before, value_before, value_after, value_2_after) as
case when value_2_before + value_2_after is null then 'infinity'::double else
    greatest(value_2_before, value_before, value_after, value_2_after)
    - least(value_2_before, value_before, value_after, value_2_after)
end;
