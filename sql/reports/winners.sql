-- One row a comparison: the ranked model with the lowest RMSE, which is how the best estimate chooses too.
-- Global models compete apart by what they need, since a site has sunshine records or it has not.
with ranked as (
    select
        s.*,
        case
            when family != 'global' then null
            when contains(inputs, 'sunshine') then 'sunshine'
            else 'temperature'
        end as needs,
        min(rmse) over (partition by family, scale, route, plane, quantity) as lowest_rmse
    from model_stats as s
    left join models using (family, scale, model)
    where subset = 'all' and is_ranked(fit, subset) and isfinite(rmse)
),

choices as (
    select
        family,
        scale,
        route,
        plane,
        quantity,
        needs,
        first(struct_pack(model, fit, n, unit, rmse, rmse_pct, mbe_pct, caveat) order by rmse, fit desc, model) as best,
        count(*) as compared,
        if(min(rmse) = min(lowest_rmse), count_if(not is_worse_than_best)::bigint - 1, null) as ties,
        first(model order by rmse, model) filter (where fit = 'published') as published_model,
        min(rmse_pct) filter (where fit = 'published') as published_rmse_pct,
        first(model order by mean_rank, rmse, fit desc, model) as top_model,
        first(fit order by mean_rank, rmse, fit desc, model) as top_fit
    from ranked
    group by family, scale, route, plane, quantity, needs
)

select
    family, scale, route, plane, quantity, needs, unnest(best), compared, ties,
    published_model, published_rmse_pct, top_model, top_fit
from choices
order by family, list_position(['hourly', 'daily', 'monthly'], scale), plane, route, quantity, needs
