-- One reading jumps away from both its neighbours as no cloud makes it: from a steady sky to more than a
-- clear one, from any sky to far more than the extraterrestrial, or down to nothing.
-- DNI is not tested: a gap in the clouds does just that.
--
-- bit = 11
-- variables = ["ghi", "dhi", "poa"]
-- rows = ["sunlit"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "single readings jump out. Look for a loose contact or interference."
-- finding_minutes = 0
-- [thresholds]
-- jump_w_m2 = 300
-- steadiness = 0.03
-- clear_kt = 0.85
-- excess = 1.2
case
    when value_jump > $jump_w_m2 then
        (value_unrest < $steadiness * value_jump
            and value > $clear_kt * extraterrestrial_normal_w_m2 * value_cos_incidence)
        or (variable != 'poa' and value_jump > extraterrestrial_w_m2 / 2
            and value > $excess * extraterrestrial_w_m2 + 50)
    else value_jump < -$jump_w_m2 and value <= 1
end
