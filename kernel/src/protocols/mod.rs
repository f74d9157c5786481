//! Rounds, fallback, mixing, multiplexing and the error check.

mod attempts;
pub mod batch;
pub mod error;
pub mod fixed;
mod mixing;
pub mod multiplexing;
pub mod multiply;
pub mod nodes;
pub mod rounds;
pub mod synthesis;
mod typical;
