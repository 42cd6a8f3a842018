-- Identifiers are exact, so two spellings of one name split its figures in two.
with names as (
    select scope as what, scope_id as name from known_scopes where scope in ('feeder', 'district')
    union
    select 'component class', component_class from class_units
    union select 'component class', component_class from class_defaults
    union select 'sector', sector from damage_curves
    union select 'sector', sector from load_points where exists (from damage_curves)
    union select 'tariff', tariff from load_shapes
    union select distinct 'tariff', tariff from customers
    union select distinct 'province', province from customers
    union select distinct 'municipality', municipality from customers
)

select
    'similar_names' as code,
    format('These count as different {} names: {}.', what, string_agg(name, ', ' order by name)) as message,
    min(name) as subject
from names
where name is not null
group by what, regexp_replace(lower(strip_accents(nfc_normalize(name))), '[\s_]|\.$', '', 'g')
having count(*) > 1
