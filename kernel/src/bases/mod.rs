//! The gate sets: levels, generators and exact synthesis.

pub mod alternating;
pub mod basis;
pub mod cliffords;
pub mod exact_synthesis;
pub mod gates;
pub mod unitary;
