-- Each way of cutting the failures, by weather or by year, keeps them all.
with cuts as (
    select sum(failures) as total from component_rates where weather = 'all'
    union all
    select coalesce(sum(failures), 0) + (select count(*) from failures where weather is null)
        from component_rates
        where weather != 'all'
    union all
    select sum(failures) from component_rates_by_year
)

select * from cuts where coalesce(total, 0) != (select count(*) from failures)
