-- A row that takes back energy, or only money.
create macro is_credit(kwh, amount) as coalesce(kwh < 0 or (kwh = 0 and amount < 0), false);
