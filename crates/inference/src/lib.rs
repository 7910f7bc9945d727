//! Likelihoods, posteriors and Bayes factors for dark dress inspirals.
