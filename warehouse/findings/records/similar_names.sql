-- Two spellings of one name split its figures in two, where no list says which is right. If a list holds both, they
-- are two things.
with names as (
    select scope as what, scope_id as name from known_scopes where scope in ('feeder', 'district', 'substation')
    union
    select 'component class', component_class from class_units
    union select 'component class', component_class from class_defaults
    union select 'sector', sector from damage_curves
    union select 'sector', sector from load_points where exists (from damage_curves)
    union select 'tariff', tariff from load_shapes
    union select distinct 'tariff', tariff from customers
    union select distinct 'province', province from customers
    union select distinct 'municipality', municipality from customers
),

listed as (
    select distinct 'feeder' as what, feeder_id as name, true as is_listed from listed_feeders
    union all
    select distinct 'district', district_id, true from listed_districts
),

alike as (
    select what, list(name order by name) as spellings
    from names
    left join listed using (what, name)
    where name is not null
    group by what, regexp_replace(folded(name), '_|\.$', '', 'g')
    having count(*) > 1 and count(is_listed) < count(*)
)

select
    'similar_names' as code,
    message.similar_names(what := what, names := array_to_string(spellings, ', ')) as message,
    spellings[1] as subject,
    case
        when what in ('component class', 'sector') then 'predictions'
        when what = 'tariff' then 'amounts'
        when what in ('province', 'municipality') then 'judged'
    end as touches,
    if(what in ('feeder', 'district', 'substation'), what, null) as level,
    if(what = 'feeder', name, null) as feeder_id,
    if(what = 'district', name, null) as district_id
from (select *, unnest(spellings) as name from alike)
