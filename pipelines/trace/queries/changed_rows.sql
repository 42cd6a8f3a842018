-- The rows of one dataset that only one release holds. Rows with the same content are paired off one by one.
insert into changed_rows
with numbered as (
    select *, row_number() over (partition by side, content order by row_id) as copy from keyed_rows
)

select side, ?, row_id, delivery, source_file, max(ended_by) over (partition by row_id)
from numbered
qualify count(*) over (partition by content, copy) = 1
