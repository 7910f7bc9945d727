#![doc = include_str!("../README.md")]

mod bilby;
mod chains;
mod checkpoint;
pub mod document;
mod error;
mod folder;
#[doc(hidden)]
pub mod occupant;
mod posterior;
mod progress;
mod record;
#[doc(hidden)]
pub mod staging;
pub mod text;

pub use chains::Chains;
pub use checkpoint::Checkpoint;
pub use error::{Error, ErrorKind, exclusive, flag, require};
pub use folder::{Folder, RESULT_FILE, write_json};
pub use posterior::write_numbers;
pub use progress::{Progress, go_on};
pub use record::{DEFAULT_SEED, Header, Record};
