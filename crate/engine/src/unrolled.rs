//! Short inner loops, written out. The browser's engine is built for size, where the compiler leaves them rolled.

use wide::f64x2;

/// `unrolled!(lane in [0, 1] => sums[lane] += values[lane])`.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),+] => $body:expr) => {{
        $({
            let $index: usize = $value;
            $body;
        })+
    }};
}

pub(crate) use unrolled;

/// In both lanes. `splat`, which an operator with a plain number calls too, is such a loop, and goes through memory.
#[inline(always)]
pub fn twice(value: f64) -> f64x2 {
    f64x2::from_array([value, value])
}
