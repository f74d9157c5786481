//! Integer factoring with the same limits as in Python, so that both give up on the same numbers.

use std::ops::ControlFlow;
use std::sync::LazyLock;

use super::elliptic::find_factor;
use super::modular::word_inverse;
use crate::{Decline, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Small primes, and a rest that is prime or fits a machine word.
    Quick,
    /// Any rest of up to `COMPLETE_BITS`. Python searches a larger one in a way of its own.
    Thorough,
}

const COMPLETE_BITS: u32 = 104;
const SMALL: u64 = 4096;

/// An odd prime. It divides n just if n·inverse, modulo 2^128, is at most `most`.
pub struct SmallPrime {
    pub prime: u64,
    inverse: u128,
    most: u128,
}

pub static SMALL_PRIMES: LazyLock<Vec<SmallPrime>> = LazyLock::new(|| {
    let primes = (3..SMALL).step_by(2).filter(|&n| machine_prime::is_prime(n));
    let entry = |prime: u64| SmallPrime {
        prime,
        inverse: word_inverse(prime.into()),
        most: u128::MAX / u128::from(prime),
    };
    primes.map(entry).collect()
});

impl SmallPrime {
    #[inline(always)]
    fn divides(&self, n: u128) -> bool {
        match u64::try_from(n) {
            Ok(word) => word.wrapping_mul(self.inverse as u64) <= (self.most >> 64) as u64,
            Err(_) => n.wrapping_mul(self.inverse) <= self.most,
        }
    }
}

/// The primes of n > 0, or `None` if `effort` does not find them all or `accept` refuses one.
///
/// `accept` takes a prime and its exponent, cheapest first.
pub fn primes_of(
    n: u128,
    effort: Effort,
    accept: impl Fn(u128, u32) -> bool,
) -> Result<Option<Vec<u128>>> {
    let mut primes = Vec::new();
    let mut take = |prime, exponent| {
        if !accept(prime, exponent) {
            return ControlFlow::Break(());
        }
        primes.push(prime);
        ControlFlow::Continue(())
    };
    let ControlFlow::Continue(rest) = remove_small_primes(n, &mut take) else {
        return Ok(None);
    };
    let Some(mut large) = split(rest, effort)? else {
        return Ok(None);
    };
    large.sort_unstable();
    let mut runs = large.chunk_by(|a, b| a == b);
    let taken = runs.try_for_each(|run| take(run[0], run.len() as u32));
    Ok(taken.is_continue().then_some(primes))
}

fn remove_small_primes(
    n: u128,
    take: &mut impl FnMut(u128, u32) -> ControlFlow<()>,
) -> ControlFlow<(), u128> {
    let mut rest = n >> n.trailing_zeros();
    if rest != n {
        take(2, n.trailing_zeros())?;
    }
    for group in SMALL_PRIMES.chunks(16) {
        if u128::from(group[0].prime).pow(2) > rest {
            break;
        }
        for small in group {
            let mut exponent = 0;
            while small.divides(rest) {
                (rest, exponent) = (rest.wrapping_mul(small.inverse), exponent + 1);
            }
            if exponent > 0 {
                take(small.prime.into(), exponent)?;
            }
        }
    }
    ControlFlow::Continue(rest)
}

/// The primes, with their repeats, of an n that is prime or has no small factor.
fn split(n: u128, effort: Effort) -> Result<Option<Vec<u128>>> {
    if n == 1 {
        return Ok(Some(Vec::new()));
    }
    if n < u128::from(SMALL * SMALL) || machine_prime::is_prime_wc_128(n) {
        return Ok(Some(vec![n]));
    }
    let root = n.isqrt();
    if root * root == n {
        return Ok(split(root, effort)?.map(|primes| primes.repeat(2)));
    }
    if n >> 64 != 0 && effort == Effort::Quick {
        return Ok(None);
    }
    if n >> COMPLETE_BITS != 0 {
        return Err(Decline::HardComposite);
    }
    let factor = find_factor(n).ok_or(Decline::HardComposite)?;
    let parts = split(factor, effort)?.zip(split(n / factor, effort)?);
    Ok(parts.map(|(first, second)| [first, second].concat()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn primes(n: u128, effort: Effort) -> Result<Option<Vec<u128>>> {
        primes_of(n, effort, |_, _| true)
    }

    #[test]
    fn products_of_two_primes_of_every_size_are_split() {
        let prime_from = |start: u128| (start..).find(|&n| machine_prime::is_prime_128(n)).unwrap();
        for bits in 2..51 {
            let p = prime_from(1 << bits);
            let q = prime_from(p + 1);
            assert_eq!(primes(p * q, Effort::Thorough), Ok(Some(vec![p, q])));
            assert!(bits > 33 || primes(p * p * p, Effort::Thorough) == Ok(Some(vec![p])));
        }
    }

    #[test]
    fn effort_decides_which_numbers_are_factored() {
        let (large, middling) = ((1 << 61) - 1, 1_000_003);
        assert_eq!(primes(12 * large * large, Effort::Quick), Ok(Some(vec![2, 3, large])));
        assert_eq!(primes(middling * large, Effort::Quick), Ok(None));
        assert_eq!(primes(middling * large, Effort::Thorough), Ok(Some(vec![middling, large])));
        assert_eq!(primes(large * ((1 << 64) - 59), Effort::Thorough), Err(Decline::HardComposite));
    }
}
