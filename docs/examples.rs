//! Makes doctests of the manual's Rust examples. List here each page that has one.
#![doc = include_str!("extending.md")]
#![doc = include_str!("getting-started.md")]
