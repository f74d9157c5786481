//! From an angle to the entries z and y of a unitary.

pub mod carrier;
mod enumeration;
pub mod goal;
pub mod lattice;
mod reduction;
