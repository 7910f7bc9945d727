//! The likelihood, posteriors and Bayes factors against independent values and against each other.

mod barycentre;
mod channels;
mod common;
mod comparison;
mod coverage;
mod feedback;
mod hypotheses;
mod likelihood;
mod modes;
mod noise;
mod posterior;
mod relativity;
mod rivals;
mod sky;
mod tables;
