-- The rows of one dataset that only one release holds. Rows with the same content are paired off one by one.
-- A version that both hold has changed only its end. The snapshot that gives the earlier end is the one that came or
-- went.
insert into changed_rows
with numbered as (
    select *, row_number() over (partition by side, content order by row_id) as copy from keyed_rows
)

select side, ?, row_id, delivery, source_file, if(count(*) over twins = 2, arg_min(ended_by, valid_to) over twins, null)
from numbered
window twins as (partition by row_id)
qualify count(*) over (partition by content, copy) = 1
