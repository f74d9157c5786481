//! The 24 one-qubit Cliffords, as rotations of the Bloch sphere with their shortest spellings.

use std::sync::LazyLock;

use super::gates::{Gate, Word};

/// A signed permutation matrix, by rows.
pub type Clifford = [[i8; 3]; 3];

pub const S: Clifford = [[0, -1, 0], [1, 0, 0], [0, 0, 1]];

const GENERATORS: [(Gate, Clifford); 6] = [
    (Gate::H, [[0, 0, 1], [0, -1, 0], [1, 0, 0]]),
    (Gate::S, S),
    (Gate::Sdg, [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]),
    (Gate::X, [[1, 0, 0], [0, -1, 0], [0, 0, -1]]),
    (Gate::Y, [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]),
    (Gate::Z, [[-1, 0, 0], [0, -1, 0], [0, 0, 1]]),
];

/// Each Clifford with a shortest word, in order of length.
pub static CLIFFORDS: LazyLock<Vec<(Clifford, Word)>> = LazyLock::new(|| {
    let mut found = vec![([[1, 0, 0], [0, 1, 0], [0, 0, 1]], Word::new())];
    for index in 0..24 {
        for (gate, rotation) in GENERATORS {
            let longer = compose(rotation, found[index].0);
            if found.iter().all(|(known, _)| *known != longer) {
                found.push((longer, [&found[index].1[..], &[gate]].concat()));
            }
        }
    }
    found
});

/// The place of a matrix in `CLIFFORDS`.
pub fn index_of(clifford: Clifford) -> Option<usize> {
    CLIFFORDS.iter().position(|(known, _)| *known == clifford)
}

pub fn apply(clifford: Clifford, [x, y, z]: [i8; 3]) -> [i8; 3] {
    clifford.map(|[a, b, c]| a * x + b * y + c * z)
}

pub fn inverse(clifford: Clifford) -> Clifford {
    [0, 1, 2].map(|column| clifford.map(|row| row[column]))
}

/// The rotation that does `earlier` and then `later`.
pub fn compose(later: Clifford, earlier: Clifford) -> Clifford {
    later.map(|row| apply(inverse(earlier), row))
}
