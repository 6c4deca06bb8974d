-- Irradiance above BSRN's extremely rare limits. Their lower limit of -2 W/m2 is within the thermal
-- offset of a sound pyranometer and is left to `night_offset`.
--
-- bit = 2
-- variables = ["ghi", "dni", "dhi"]
-- rows = ["sunlit", "dark"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "Long and Shi (2008), as BSRN applies it"
case variable
    when 'ghi' then value > 1.2 * bsrn_scale_w_m2 + 50
    when 'dhi' then value > 0.75 * bsrn_scale_w_m2 + 30
    -- The first term spares the power for nearly every reading.
    when 'dni' then value > 10 and value > 0.95 * extraterrestrial_normal_w_m2 * cos_zenith ^ 0.2 + 10
end
