select severity, code, remedy, count(*) as count, min(message) as example
from findings
group by all
order by severity desc, count desc, code
