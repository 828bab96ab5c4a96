"""What every model learns from: one catalogue, one rule for splits, one loader and one mixer."""
