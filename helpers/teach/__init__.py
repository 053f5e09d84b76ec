"""The review ledger and the exercise checks. Import them from `helpers`: the modules here are internal."""
