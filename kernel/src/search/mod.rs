//! From an angle to the entries z and y of a unitary.

mod enumeration;
pub mod goal;
pub mod lattice;
mod reduction;
