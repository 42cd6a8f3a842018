select severity, code, remedy, count(*) as count, min(message)[:300] as example
from findings
group by all
order by severity desc, count desc, code
