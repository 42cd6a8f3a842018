-- What became of the rows of each file that is in no ledger.
-- Grain: one row per dataset, batch.
-- Rule: Only the files that the inbox holds now are here.
-- Inputs: file_accounts.
-- Not stored: it is a part of its input.
select *
from file_accounts
where not ledger
