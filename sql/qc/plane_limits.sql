-- A plane gets more than the whole extraterrestrial beam at its angle plus the most diffuse that is
-- physically possible, or less than a zero offset explains.
--
-- bit = 14
-- variables = ["poa"]
-- rows = ["sunlit", "dark"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "BSRN's limits for beam and diffuse, added on the plane"
-- [thresholds]
-- lowest_w_m2 = -30
value > extraterrestrial_normal_w_m2 * value_cos_incidence + 0.95 * bsrn_scale_w_m2 + 50
or value < $lowest_w_m2
