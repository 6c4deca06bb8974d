-- The day's highest temperature is below its lowest, or both are zero, which stands for missing.
--
-- bit = 29
-- variables = ["tmax", "tmin"]
-- rows = ["day"]
-- stage = "comparison"
-- action = "invalidate"
-- source = "heliobase"
-- finding_minutes = 0
tmax < tmin or (tmax = 0 and tmin = 0)
