//! What a search is asked for, and what it returns.

use crate::algebra::complex::Complex;
use crate::algebra::precision::Wide;
use crate::bases::unitary::Unitary;

/// The z whose argument, less that of `direction`, is from `low` to `high`.
pub struct Sector {
    pub direction: Complex<Wide>,
    pub low: f64,
    pub high: f64,
}

pub struct Found {
    pub unitary: Unitary,
    /// The probability that the round fails.
    pub failure: f64,
    /// How many norm equations the search tried.
    pub candidates: u32,
}
