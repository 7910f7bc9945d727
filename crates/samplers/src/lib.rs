//! Nested sampling and ensemble MCMC for any likelihood.
