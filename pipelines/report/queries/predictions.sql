select * from predicted_vs_observed where predicted is not null order by predicted desc, scope_id
