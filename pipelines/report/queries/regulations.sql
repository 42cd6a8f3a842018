-- A pack's own year may go on after the utility's has ended.
select
    regulation, title, status, checked_against, not_checked,
    bool_or(
        coalesce(applies_to > $last_day, true)
        and year_under(regulation, $last_day + 1) = year_under(regulation, $last_day)
    ) as is_under_way
from regulations
group by all
order by all
