//! The library and the command, as users meet them.

#[cfg(feature = "cli")]
mod command;
mod reproduce;
