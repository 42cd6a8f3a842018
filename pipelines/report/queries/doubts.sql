-- Those that only wait, such as for the end of a period, come after those that ask for a decision.
select * from doubts
order by status = 'waiting', amount desc nulls last, customer_minutes desc nulls last, doubt_id
