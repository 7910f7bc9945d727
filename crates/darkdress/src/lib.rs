//! Simulate, detect and measure dark matter around inspiralling black holes.
