"""The parts that the direct, Empirical Bayes, two-stage and instrumental-variable methods share."""
