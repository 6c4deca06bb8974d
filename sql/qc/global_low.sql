-- GHI is far below the diffuse, and below the beam too: two sensors against one.
--
-- bit = 21
-- variables = ["ghi"]
-- rows = ["sunlit"]
-- stage = "fault"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "GHI is far below the other two. Check that its sensor is connected, uncovered and unshaded."
-- finding_minutes = 60
-- [thresholds]
-- share = 0.5
-- least_w_m2 = 50
case when dhi > $least_w_m2 and dni * cos_zenith > $least_w_m2 then
    ghi < $share * dhi and ghi < dni * cos_zenith
end
