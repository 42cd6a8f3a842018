"""From a delivery in the ledger to validated rows."""
