-- No sunshine at all on a bright day: the zero stands for a missing value.
--
-- bit = 30
-- variables = ["sunshine"]
-- rows = ["day"]
-- stage = "comparison"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "no sunshine on a bright day, so the zero is taken for missing."
-- finding_minutes = 0
-- [thresholds]
-- kt = 0.6
case when value_coverage >= 0.9 and extraterrestrial_w_m2 > 60 and day_kt is not null then
    sunshine = 0 and day_kt > $kt
end
