//! The gates of a word, and their names in Python.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate {
    H,
    S,
    Sdg,
    X,
    Y,
    Z,
    T,
    Tdg,
    K,
    Kdg,
    Vx,
    Vxdg,
    Vy,
    Vydg,
    Vz,
    Vzdg,
}

use Gate::*;

/// Every gate, in the order of the enum, with its name.
pub const GATES: [(Gate, &str); 16] = [
    (H, "h"),
    (S, "s"),
    (Sdg, "sdg"),
    (X, "x"),
    (Y, "y"),
    (Z, "z"),
    (T, "t"),
    (Tdg, "tdg"),
    (K, "k"),
    (Kdg, "kdg"),
    (Vx, "vx"),
    (Vxdg, "vxdg"),
    (Vy, "vy"),
    (Vydg, "vydg"),
    (Vz, "vz"),
    (Vzdg, "vzdg"),
];

/// Gates in the order in which they act.
pub type Word = Vec<Gate>;

impl Gate {
    pub fn is_clifford(self) -> bool {
        self as u8 <= Z as u8
    }

    /// The complex conjugate, up to phase.
    pub fn conjugate(self) -> Self {
        [H, Sdg, S, X, Y, Z, Tdg, T, Kdg, K, Vxdg, Vx, Vy, Vydg, Vzdg, Vz][self as usize]
    }
}

/// The number of gates in `word` that are not Clifford.
pub fn gate_count(word: &[Gate]) -> f64 {
    word.iter().filter(|gate| !gate.is_clifford()).count() as f64
}
