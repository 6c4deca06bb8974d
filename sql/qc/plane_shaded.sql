-- A plane that faces the sun gets much less than the beam alone would give it: it is shaded, covered or
-- turned another way.
--
-- bit = 32
-- variables = ["poa"]
-- rows = ["sunlit"]
-- stage = "comparison"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "much less than the beam would give. Look for shade or snow, and check tilt and azimuth."
-- finding_minutes = 60
-- [thresholds]
-- share = 0.6
-- least_beam_w_m2 = 200
-- least_sun_deg = 10
case
    when solar_altitude_deg > $least_sun_deg
        and coalesce(dni, (ghi - dhi) / cos_zenith) * value_cos_incidence > $least_beam_w_m2
    then value < $share * coalesce(dni, (ghi - dhi) / cos_zenith) * value_cos_incidence
end
