-- The day's irradiation is zero or next to it, which stands for a missing value. DNI may be zero, and
-- so may all in a polar night, but not negative.
--
-- bit = 26
-- variables = ["ghi", "dni", "dhi", "poa"]
-- rows = ["day"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "the day's total is zero or next to it, and is taken for missing."
-- finding_minutes = 0
-- [thresholds]
-- kt = 0.01
-- least_coverage = 0.8
case
    when value_coverage < $least_coverage then null
    when variable = 'dni' or extraterrestrial_w_m2 <= 20 then value < -10
    when variable = 'poa' then value <= 0
    else value < $kt * extraterrestrial_w_m2
end
