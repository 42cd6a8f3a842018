-- What became of the rows of each ledger file.
-- Grain: one row per dataset, batch.
-- Rule: A ledger keeps every delivery, so every file ever delivered is here, unless it was withdrawn.
-- Inputs: file_accounts.
-- Not stored: it is a part of its input.
select *
from file_accounts
where ledger
