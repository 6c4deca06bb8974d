-- Irradiance above BSRN's extremely rare limits. Their lower limit of -2 W/m2 is within the thermal
-- offset of a sound pyranometer and is left to `night_offset`.
create or replace macro bsrn_rare(variable, value, cos_zenith, extraterrestrial_normal_w_m2, bsrn_scale) as
case variable
    when 'ghi' then value > 1.2 * bsrn_scale + 50
    when 'dhi' then value > 0.75 * bsrn_scale + 30
    when 'dni' then case
        when value <= 0.95 * extraterrestrial_normal_w_m2 * cos_zenith + 10 then false  -- quicker, and true of most
        else value > 0.95 * extraterrestrial_normal_w_m2 * cos_zenith ^ 0.2 + 10
    end
end;

insert or replace into internal.rules from rule(
    'bsrn_rare', 'sensor', ['ghi', 'dni', 'dhi'], applies_to := ['sunlit', 'dark'],
    source := 'Long and Shi (2008), as BSRN applies it'
);
