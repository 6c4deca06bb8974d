-- A day of heavy rain is bright. Rain often falls in the night after a fine day, so the day passes if its
-- sunshine bears it out; without sunshine, only daily totals are tested.
--
-- bit = 27
-- variables = ["ghi"]
-- rows = ["day"]
-- stage = "fault"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "bright on a day of heavy rain. Check the dates of both records."
-- finding_minutes = 0
-- [thresholds]
-- rain_mm = 20
-- kt = 0.65
-- relative_sunshine = 0.3
case when day_rain_mm >= $rain_mm and value_coverage >= 0.9 and (day_sunshine_h is not null or not is_sum) then
    ghi > $kt * extraterrestrial_w_m2
    and coalesce(3600 * day_sunshine_h < $relative_sunshine * sunlit_s, true)
end
