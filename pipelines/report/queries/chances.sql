select regulation, level, subject_id, indicator, chance_of_exceeding as chance
from limit_chances
order by chance desc nulls last, level != 'system', regulation, subject_id, indicator
