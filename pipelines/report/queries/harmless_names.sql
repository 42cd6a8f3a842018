-- The names of files, packs, areas, classes and years. Any other number could as well be an account.
with files as (
    select dataset, source_file from deliveries
    union select dataset, source_file from reference_files
    union select dataset, source_file from findings
),

names as (
    select unnest([source_file, dataset || '/' || source_file]) as name from files
    union select regulation from regulations
    union select scope_id from indices
    union select component_class from component_rates
)

select name from names where not regexp_full_match(name, '\d+')
union
select year(period_start)::varchar from indices where scope = 'system'
