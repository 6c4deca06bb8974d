"""From the aggregates to fits, scores, the best estimate and the long-term figures."""
