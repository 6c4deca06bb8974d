"""What the QC tests in `sql/qc/` need worked out first: neighbours, fitted limits, diagnosed faults."""
