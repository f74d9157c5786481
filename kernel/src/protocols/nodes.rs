//! A protocol as a tree: what to run, and what to run next after each random outcome.

use super::multiply::{Matrix, multiply};
use crate::Result;
use crate::bases::gates::{Gate, Word, gate_count};

/// A word with its product, which can come from nothing but its gates.
#[derive(Clone)]
pub struct Run {
    word: Word,
    matrix: Matrix,
}

impl Run {
    pub fn new(word: Word) -> Result<Self> {
        Ok(Self { matrix: multiply(&word)?, word })
    }

    pub fn word(&self) -> &[Gate] {
        &self.word
    }

    pub fn matrix(&self) -> Matrix {
        self.matrix
    }
}

pub enum Node {
    Finish(Run),
    Round { run: Run, failure: f64, on_failure: Box<Node>, candidates: u32 },
    Coin { bias: Bias, heads: Box<Node>, tails: Box<Node> },
}

/// The probability of heads, numerator/2^digits.
#[derive(Clone, Copy)]
pub struct Bias {
    pub numerator: u128,
    pub digits: u32,
}

impl Bias {
    pub const MOST_DIGITS: u32 = 126;

    /// The probabilities of heads and tails. Either may be too small to take from 1.
    pub fn odds(self) -> [f64; 2] {
        let whole = 1u128 << self.digits;
        [self.numerator, whole - self.numerator].map(|part| part as f64 / whole as f64)
    }
}

impl Node {
    /// The mean number of non-Clifford gates, rounded at each step as in Python.
    pub fn expected_count(&self) -> f64 {
        match self {
            Node::Finish(run) => gate_count(&run.word),
            Node::Round { run, failure, on_failure, .. } => {
                gate_count(&run.word) + failure * on_failure.expected_count()
            }
            Node::Coin { bias, heads, tails } => {
                let [first, second] = bias.odds();
                first * heads.expected_count() + second * tails.expected_count()
            }
        }
    }

    /// Takes the complex conjugate of each word, and multiplies it out anew.
    pub fn conjugate(&mut self) -> Result<()> {
        let conjugated =
            |run: &Run| Run::new(run.word.iter().map(|gate| gate.conjugate()).collect());
        match self {
            Node::Finish(run) => *run = conjugated(run)?,
            Node::Round { run, on_failure, .. } => {
                *run = conjugated(run)?;
                on_failure.conjugate()?;
            }
            Node::Coin { heads, tails, .. } => {
                heads.conjugate()?;
                tails.conjugate()?;
            }
        }
        Ok(())
    }

    /// The tree of the lower mean count, or this one in a tie.
    pub fn or_cheaper(self, other: Node) -> Node {
        if other.expected_count() < self.expected_count() { other } else { self }
    }
}
