//! Arithmetic modulo an odd number of one or two machine words, in Montgomery's form.

pub trait Limb: Copy + Ord + Into<u128> {
    /// The low bits of `n`.
    fn of(n: u128) -> Self;
    /// The upper and the lower half of the product.
    fn mul_wide(self, other: Self) -> (Self, Self);
    fn wrapping_mul(self, other: Self) -> Self;
    /// self − other, plus `modulus` if that is negative.
    fn sub_mod(self, other: Self, modulus: Self) -> Self;
}

macro_rules! wrapping_methods {
    () => {
        fn of(n: u128) -> Self {
            n as Self
        }
        fn wrapping_mul(self, other: Self) -> Self {
            self.wrapping_mul(other)
        }
        #[inline(always)]
        fn sub_mod(self, other: Self, modulus: Self) -> Self {
            let (difference, borrow) = self.overflowing_sub(other);
            difference.wrapping_add(std::hint::select_unpredictable(borrow, modulus, 0))
        }
    };
}

impl Limb for u64 {
    wrapping_methods!();
    #[inline(always)]
    fn mul_wide(self, other: Self) -> (Self, Self) {
        let product = u128::from(self) * u128::from(other);
        ((product >> 64) as u64, product as u64)
    }
}

impl Limb for u128 {
    wrapping_methods!();
    #[inline(always)]
    fn mul_wide(self, other: Self) -> (Self, Self) {
        const LOW: u128 = u64::MAX as u128;
        let (a, b, c, d) = (self >> 64, self & LOW, other >> 64, other & LOW);
        let low = b * d;
        let first = (a * d).wrapping_add(low >> 64);
        let second = (b * c).wrapping_add(first & LOW);
        let high = (a * c).wrapping_add(first >> 64).wrapping_add(second >> 64);
        (high, second << 64 | low & LOW)
    }
}

/// The inverse of an odd number modulo 2^128.
pub fn word_inverse(n: u128) -> u128 {
    (0..6).fold(n, |x, _| x.wrapping_mul(2u128.wrapping_sub(n.wrapping_mul(x))))
}

/// The residues modulo `n`, each held times 2^BITS.
pub struct Modulus<L> {
    pub n: L,
    pub one: L,
    inverse: L,
}

impl<L: Limb> Modulus<L> {
    /// For an odd `n` above 1 that fits `L`.
    pub fn new(n: u128) -> Self {
        let one = L::of(L::of(n.wrapping_neg()).into() % n);
        Self { n: L::of(n), one, inverse: L::of(word_inverse(n)) }
    }

    /// The residue of a small number.
    pub fn residue(&self, small: u32) -> L {
        (0..u32::BITS - small.leading_zeros()).rev().fold(L::of(0), |sum, bit| {
            let twice = self.add(sum, sum);
            if small >> bit & 1 == 1 { self.add(twice, self.one) } else { twice }
        })
    }

    /// The number from 0 to n − 1 that `x` stands for.
    pub fn number(&self, x: L) -> u128 {
        self.mul(x, L::of(1)).into()
    }

    #[inline(always)]
    pub fn add(&self, x: L, y: L) -> L {
        self.sub(x, self.n.sub_mod(y, L::of(0)))
    }

    #[inline(always)]
    pub fn sub(&self, x: L, y: L) -> L {
        x.sub_mod(y, self.n)
    }

    #[inline(always)]
    pub fn mul(&self, x: L, y: L) -> L {
        let (high, low) = x.mul_wide(y);
        self.sub(high, low.wrapping_mul(self.inverse).mul_wide(self.n).0)
    }

    #[inline(always)]
    pub fn square(&self, x: L) -> L {
        self.mul(x, x)
    }

    pub fn pow(&self, mut base: L, mut exponent: u128) -> L {
        let mut result = self.one;
        while exponent > 0 {
            result = self.mul(result, if exponent & 1 == 1 { base } else { self.one });
            (base, exponent) = (self.square(base), exponent >> 1);
        }
        result
    }

    /// The greatest common divisor of `x` and n.
    pub fn gcd(&self, x: L) -> u128 {
        let (mut a, mut b): (u128, u128) = (x.into(), self.n.into());
        while a != 0 {
            a >>= a.trailing_zeros();
            (a, b) = (a.abs_diff(b), a.min(b));
        }
        b
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fermat_holds<L: Limb>(prime: u128) {
        let modulus = Modulus::<L>::new(prime);
        assert_eq!(modulus.number(modulus.pow(modulus.residue(12345), prime)), 12345 % prime);
    }

    #[test]
    fn fermats_theorem_holds_up_to_the_largest_primes() {
        fermat_holds::<u64>(3);
        fermat_holds::<u64>((1 << 64) - 59);
        fermat_holds::<u128>(u128::MAX - 158);
    }
}
