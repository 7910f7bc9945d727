//! Noise curves, inner products and matches for gravitational-wave detectors.
