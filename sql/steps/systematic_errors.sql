-- One row a day's value whose instruments have a class: the share of it that a long mean does not lessen.
select variable, date, ratio(systematic_mj_m2, mj_m2) as error
from daily_uncertainty
