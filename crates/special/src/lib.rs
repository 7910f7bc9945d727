//! The Gauss hypergeometric, beta and incomplete beta functions.
