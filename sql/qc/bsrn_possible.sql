-- Irradiance outside BSRN's physically possible limits. BSRN's lower limit presumes a corrected thermal
-- offset, so it is kept only where no offset can reach it: for GHI and DHI with the sun above
-- `high_sun_deg`. Elsewhere the limit is the zero offset of a modest instrument.
--
-- bit = 1
-- variables = ["ghi", "dni", "dhi"]
-- rows = ["sunlit", "dark"]
-- stage = "sensor"
-- action = "invalidate"
-- source = "Long and Shi (2008), as BSRN applies it"
-- [thresholds]
-- lowest_w_m2 = -4
-- high_sun_deg = 10
-- lowest_offset_w_m2 = -30
-- lowest_dni_w_m2 = -10
case variable
    when 'ghi' then value > 1.5 * bsrn_scale_w_m2 + 100
    when 'dhi' then value > 0.95 * bsrn_scale_w_m2 + 50
    when 'dni' then value > extraterrestrial_normal_w_m2
end
or value < case
    when solar_altitude_deg <= $high_sun_deg then $lowest_offset_w_m2
    when variable = 'dni' then $lowest_dni_w_m2
    else $lowest_w_m2
end
