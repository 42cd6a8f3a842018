-- Every acceptance of a doubt, and every row that takes one back.
-- Grain: one row per row_id.
-- Rule: They are all kept, so that the record shows who decided what.
-- Inputs: valid_acceptances.
select * from valid_acceptances
