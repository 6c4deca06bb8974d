-- GHI and DHI agree that the sun shines, and DNI shows little of it: the pyrheliometer is misaligned, wet
-- or covered.
--
-- bit = 20
-- variables = ["dni"]
-- rows = ["sunlit"]
-- stage = "fault"
-- action = "invalidate"
-- source = "heliobase"
-- finding = "DNI missed a beam that GHI and DHI saw. Check the pyrheliometer's alignment and window."
-- finding_minutes = 60
-- [thresholds]
-- share = 0.5
-- least_beam_w_m2 = 100
-- least_kt = 0.5
case
    when ghi - dhi > $least_beam_w_m2
        and ghi > $least_kt * extraterrestrial_w_m2
        and dhi > 0.03 * extraterrestrial_w_m2
        and not value_in_tracker_spell
    then dni * cos_zenith < $share * (ghi - dhi)
end
