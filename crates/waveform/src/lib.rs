//! Phase, time and strain of inspirals in vacuum and in dark matter.
