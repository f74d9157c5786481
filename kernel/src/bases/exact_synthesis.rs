//! From an exact unitary to its gates, spelled as in Python.

use std::sync::LazyLock;

use super::basis::{BASES, Basis};
use super::cliffords::{CLIFFORDS, Clifford, S, apply, compose, index_of, inverse};
use super::gates::{Gate, Word};
use super::unitary::{Generator, Unitary};
use crate::algebra::complex::Complex;
use crate::algebra::rings::nearest;
use crate::{Decline, Result};

/// Gates that make `unitary` up to phase, `unitary.count()` of them not Clifford.
pub fn exact_synthesis(unitary: &Unitary) -> Result<Word> {
    let generators = unitary.generators()?;
    let mut pending = index_of(remaining_clifford(unitary, &generators)).ok_or(Decline::Fault)?;
    let table = &SYLLABLES[unitary.basis as usize];
    let mut word = Word::with_capacity(3 * generators.len() + 3);
    for generator in generators.iter().rev() {
        let syllable_after =
            |owed: usize| &table[owed].syllables[generator.axis][usize::from(generator.backwards)];
        let mut syllable = syllable_after(pending);
        if let (true, Some(last @ (Gate::T | Gate::Tdg))) =
            (syllable.word.len() > 2, word.last_mut())
        {
            // T is S·T†, and owing that S turns the next axis from Y to X: one H alone reaches it.
            syllable = syllable_after(table[pending].turned[usize::from(*last == Gate::Tdg)]);
            *last = if *last == Gate::T { Gate::Tdg } else { Gate::T };
        }
        for &gate in &syllable.word {
            word.push(gate);
        }
        pending = syllable.owed;
    }
    word.extend(&CLIFFORDS[pending].1);
    Ok(word)
}

/// Undoes the generators in doubles, which easily tell the 24 Cliffords apart.
fn remaining_clifford(unitary: &Unitary, generators: &[Generator]) -> Clifford {
    let numbers = unitary.basis.ring().embedding();
    let (mut z, mut y) = (numbers.rough(unitary.z)[0], numbers.rough(unitary.y)[0]);
    let (sine, cosine) = (unitary.basis.angle() / 2.0).sin_cos();
    for generator in generators {
        // The inverse is cos + i·sin·P for the Pauli matrix P.
        let (top, bottom) = match generator.axis {
            0 => (y.times_i(), z.times_i()),
            1 => (y, z.scale(-1.0)),
            _ => (z.times_i(), y.times_i().scale(-1.0)),
        };
        let sine = if generator.backwards { -sine } else { sine };
        (z, y) = (z.scale(cosine) + top.scale(sine), y.scale(cosine) + bottom.scale(sine));
    }
    let twist = Complex::new(1.0, f64::from(unitary.aim));
    let (z, y) = (z * twist, y * twist);
    let x_plane = z.conj() * z.conj() - y * y;
    let y_plane = (z.conj() * z.conj() + y * y).times_i();
    let (z_plane, heights) = ((z.conj() * y).scale(2.0), (z * y).scale(-2.0));
    let rows = [
        [x_plane.re, y_plane.re, z_plane.re],
        [x_plane.im, y_plane.im, z_plane.im],
        [heights.re, heights.im, z.norm() - y.norm()],
    ];
    rows.map(|row| row.map(|entry| nearest(entry / (z.norm() + y.norm())).0 as i8))
}

/// The shortest gates that do a generator, and the index of the Clifford that is then owed.
struct Syllable {
    word: Word,
    owed: usize,
}

/// What can follow while one Clifford is owed.
pub struct Continuations {
    /// By the generator's axis and direction.
    syllables: [[Syllable; 2]; 3],
    /// What is owed if an S, or an S†, is owed before it.
    turned: [usize; 2],
}

/// By basis and by the Clifford that is owed.
pub static SYLLABLES: LazyLock<[Vec<Continuations>; 3]> = LazyLock::new(|| {
    BASES.map(|basis| {
        let continuations = |&(pending, _): &(Clifford, Word)| Continuations {
            syllables: [0, 1, 2]
                .map(|axis| [1, -1].map(|sign| syllable(basis, pending, axis, sign))),
            turned: [S, inverse(S)].map(|turn| product_index(pending, turn)),
        };
        CLIFFORDS.iter().map(continuations).collect()
    })
});

fn syllable(basis: Basis, pending: Clifford, axis: usize, sign: i8) -> Syllable {
    let wanted = pending[axis].map(|entry| entry * sign);
    let spelled = CLIFFORDS.iter().find_map(|(clifford, spelling)| {
        let direction = apply(*clifford, wanted);
        let axis = direction.iter().position(|&entry| entry != 0)?;
        let gate = basis.gates(axis)?[usize::from(direction[axis] < 0)];
        let word = [&spelling[..], &[gate]].concat();
        Some(Syllable { word, owed: product_index(pending, inverse(*clifford)) })
    });
    spelled.expect("some Clifford turns any axis to Z")
}

fn product_index(later: Clifford, earlier: Clifford) -> usize {
    index_of(compose(later, earlier)).expect("the Cliffords are a group")
}
