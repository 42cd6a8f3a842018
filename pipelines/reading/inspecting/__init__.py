"""`gridledger inspect`. Only this package guesses what a header means: a run never does."""
