-- One row a study, or a part of one, that was not done, and why.
select family, scale, stage, reason, coalesce(string_agg(distinct coalesce(model, plane), ', ' order by coalesce(model, plane)), '') as concerns
from skipped_studies
group by family, scale, stage, reason
order by family, scale, stage, reason
