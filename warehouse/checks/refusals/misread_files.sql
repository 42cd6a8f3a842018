-- A new file that reading found to be cut short, or to have an unread column that would change its figures.
select refusal, dataset, delivery
from batches
where refusal is not null and not is_held
order by dataset, batch
