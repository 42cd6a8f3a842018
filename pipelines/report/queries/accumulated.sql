with dated as (
    select *, year_under('', day) as year, basis = 'all' or not major_event as counts
    from daily_indices
    cross join (values ('all'), ('excluding_major_events')) as bases (basis)
)

select
    basis, year, day as date, day - make_date(year, first_month(''), 1) + 1 as day,
    sum(saidi_minutes * counts::int) over so_far as saidi_minutes, sum(saifi * counts::int) over so_far as saifi
from dated
where year > year_under('', $last_day) - 5
window so_far as (partition by basis, year order by dated.day)
order by all
