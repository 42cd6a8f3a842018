-- An index that only some rows can feed is computed from those. This counts the rest.
with of_rows as (
    select
        row_id,
        min(month) as month,
        count(customers) = count(*) as has_customers,
        count(kva) > 0 and count(*) filter (load_points = 1 and kva is null) = 0 as has_kva,
        count(load_points) > 0 as has_load_points,
        count(ens_kwh) > 0 and count(*) filter (ens_kwh is null and customers is distinct from 0) = 0 as has_kw,
        count(kva) > 0 as some_kva,
        count(ens_kwh) > 0 as some_kw,
        bool_or(feeder_id is not null) as has_feeder,
        count(*) filter (district_id is null and customers is distinct from 0) = 0 as has_district
    from spans
    where in_all and (sustained or customers is null)
        and (cohort is not null or customers is distinct from 0 or kva > 0)
    group by row_id
),

row_figures as (
    select * exclude (row_id), count(*) as rows from of_rows group by all
),

yearly as (
    select year, figure.name, figure.feeds, sum(rows)::bigint as counted,
        sum(rows) filter (not figure.whole)::bigint as lacking
    from (
        select year_of(month, year_starts) as year, rows, unnest([
            {'name': 'customers', 'feeds': 'SAIFI, SAIDI and MAIFI', 'whole': has_customers, 'some': true},
            {'name': 'kVA', 'feeds': 'ASIFI and ASIDI', 'whole': has_kva, 'some': some_kva},
            {'name': 'load point', 'feeds': 'FMIT and TTIT', 'whole': has_load_points, 'some': has_load_points},
            {'name': 'kW', 'feeds': 'ENS and TIEPED', 'whole': has_kw, 'some': some_kw},
            {'name': 'feeder', 'feeds': 'the indices per feeder', 'whole': has_feeder,
                'some': has_feeder or exists (from known_scopes where scope = 'feeder')},
            {'name': 'district', 'feeds': 'the indices per district', 'whole': has_district,
                'some': exists (from known_scopes where scope = 'district')}
        ]) as figure
        from row_figures
        cross join settings
    )
    group by year, figure.name, figure.feeds
    having bool_or(figure.some) and lacking > 0
)

select
    'partial_index' as code,
    format('In {}, {:t,} of {:t,} counted rows give no {}, so {} leave them out.',
        year_name(year, year_starts), lacking, counted, name, feeds) as message,
    'interruptions' as dataset,
    year::varchar as subject
from yearly
cross join settings
