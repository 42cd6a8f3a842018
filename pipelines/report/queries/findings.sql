select severity, code, remedy, count(*) as count, arg_min(message_json, message) as example
from findings
group by all
order by severity desc, count desc, code
