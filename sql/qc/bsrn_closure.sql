-- GHI differs from the sum of beam and diffuse, and no earlier test has told which is wrong.
--
-- bit = 3
-- variables = ["ghi", "dni", "dhi"]
-- rows = ["sunlit"]
-- stage = "comparison"
-- action = "invalidate"
-- source = "Long and Shi (2008), as BSRN applies it"
-- finding = "the components do not add up. Clean and level the sensors, and check their calibrations."
-- finding_minutes = 120
-- [thresholds]
-- tolerance = 0.08
-- low_sun_tolerance = 0.15
-- low_sun_deg = 15
-- least_ghi_w_m2 = 50
case when ghi > $least_ghi_w_m2 then
    abs(ghi - (dni * cos_zenith + dhi))
    > (dni * cos_zenith + dhi) * if(solar_altitude_deg >= $low_sun_deg, $tolerance, $low_sun_tolerance)
end
