//! Short inner loops, written out. The browser's engine is built for size, where the compiler leaves them rolled.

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
