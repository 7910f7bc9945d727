//! Fits of the dark dress break frequency to halo simulations.
