//! Rings, grid problems, norm equations and precision.

pub mod complex;
mod elliptic;
pub mod factoring;
pub mod grid;
mod modular;
pub mod norm_equation;
pub mod precision;
pub mod rings;
