-- The sun shines on the diffuse sensor. With three components, DHI is blamed for any unusual excess of beam
-- plus diffuse over GHI in the days around a proven spell. Without DNI, a spell is a bright sky that stays
-- all diffuse.
--
-- bit = 19
-- variables = ["dhi"]
-- rows = ["sunlit"]
-- stage = "fault"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "the sun shone on the diffuse sensor. Realign its shading ball or ring."
-- finding_minutes = 10
-- [thresholds]
-- excess = 0.15
-- too_bright_kt = 0.9
-- tolerance = 0.04
-- near_days = 3
-- bright_kt = 0.7
-- unshaded_kd = 0.93
-- least_minutes = 30
-- least_sun_deg = 10
case
    when ghi + dni is null then in_shade_spell
    when shade_free_excess is null then false
    -- A GHI below either part is itself at fault.
    else dhi + dni * cos_zenith - (1 + shade_free_excess) * ghi > greatest($tolerance * ghi, 10)
        and 1.15 * ghi > greatest(dhi, dni * cos_zenith)
end
