-- One row a month of each year that has data: the sun on its mean day.
create or replace macro internal.month_sun() as table
select
    station,
    date_trunc('month', date)::date as month,
    daily_mj_m2(avg(extraterrestrial_w_m2)) as extraterrestrial_mj_m2,
    avg(sunlit_s) / 3600 as day_length_h,
    avg(declination_deg) as declination_deg
from internal.sun_days
group by station, month;
