-- DHI exceeds GHI.
--
-- bit = 4
-- variables = ["ghi", "dhi"]
-- rows = ["sunlit"]
-- stage = "comparison"
-- action = "invalidate"
-- source = "Long and Shi (2008), as BSRN applies it"
-- finding = "DHI is above GHI. Check both domes and calibrations, and that the channels are not swapped."
-- finding_minutes = 120
-- [thresholds]
-- ratio = 1.05
-- low_sun_ratio = 1.10
-- low_sun_deg = 15
-- least_ghi_w_m2 = 50
case when ghi > $least_ghi_w_m2 then
    dhi / ghi >= if(solar_altitude_deg >= $low_sun_deg, $ratio, $low_sun_ratio)
end
