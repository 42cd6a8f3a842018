"""What people read and file: the nightly report, the pages of studies, and the regulator's filing."""
