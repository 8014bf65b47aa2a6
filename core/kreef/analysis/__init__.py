"""Questions asked of a study: tuning, sweeps, paired differences and annual advice."""
