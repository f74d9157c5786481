//! The hot part of qiskit-pqf: from an angle to a checked protocol, gate for gate as in Python.
//!
//! The modules are named after the Python ones, which explain the methods. The kernel may decline
//! any case, and Python then takes it.

// Without the binding, the tests alone do not use everything.
#![cfg_attr(not(feature = "python"), allow(dead_code))]

mod algebra;
mod bases;
mod protocols;
#[cfg(feature = "python")]
mod python;
mod search;

use std::sync::LazyLock;

/// The version of the calls and of the gates that they give; see `qiskit_pqf/_kernel.py`.
const SEAM: u32 = 3;

/// Why a case is left to Python.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decline {
    /// A number does not fit its type.
    TooWide,
    /// The floats are too short to be sure of deciding as Python does.
    TooClose,
    /// A level has so many points that those which Python tries depend on its lattice basis.
    Crowded,
    /// Python would try to factor a number with a method that the kernel does not have.
    HardComposite,
    /// Something that should be impossible. Python either succeeds or reports it.
    Fault,
}

type Result<T> = std::result::Result<T, Decline>;

/// Fills every shared table, so that no thread can hold the lock of one when the process forks.
fn prepare() {
    LazyLock::force(&algebra::precision::INVERSE_FACTORIALS);
    LazyLock::force(&algebra::rings::EMBEDDINGS);
    LazyLock::force(&algebra::factoring::SMALL_PRIMES);
    LazyLock::force(&bases::cliffords::CLIFFORDS);
    LazyLock::force(&bases::exact_synthesis::SYLLABLES);
    LazyLock::force(&protocols::fixed::SERIES);
    LazyLock::force(&protocols::multiply::GATE_MATRICES);
    LazyLock::force(&protocols::rounds::SHORT_ROTATIONS);
}
