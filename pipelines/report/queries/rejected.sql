select
    dataset, source_file, count(*) as rows, min(source_row) as first_row, arg_min(reason_json, row_id) as reason_json
from rejected_rows
where not resolved
group by dataset, source_file, column_name
order by rows desc, dataset, source_file, first_row
