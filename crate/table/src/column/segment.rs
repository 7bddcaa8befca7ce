//! A stretch of one column, in the narrowest encoding that gives back every bit.
//!
//! Most numbers in files are short decimals. Scaled by a power of ten they are whole numbers in a small range, so a
//! segment stores each as its distance from a base, in one, two or four bytes (frame-of-reference encoding). The
//! largest code means a missing value. A constant segment stores one value, and any other keeps its `f64`s.

use wide::f64x2;

pub const SEGMENT_ROWS: usize = 4096;

/// The powers of ten that an `f64` holds exactly.
pub const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
    1e21, 1e22,
];

/// Up to this size [`nearest_whole`] is right, and differences of whole numbers are exact.
const LARGEST_SCALED: f64 = (1u64 << 51) as f64;

#[derive(Debug)]
pub enum Segment {
    Constant { value: f64, len: usize },
    U8(Packed<u8>),
    U16(Packed<u16>),
    U32(Packed<u32>),
    F64(Box<[f64]>),
}

/// Values as `(base + code × step) / divisor`. The numerator is an exact whole number and the divisor an exact power
/// of ten, so the one rounding is the one that parsing the decimal would make.
#[derive(Debug)]
pub struct Packed<C> {
    frame: Frame,
    codes: Box<[C]>,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    base: f64,
    step: f64,
    divisor: f64,
}

pub trait Code: Copy + PartialEq + Into<f64> {
    const MISSING: Self;
    fn from_low_bits(bits: u64) -> Self;
}

macro_rules! codes {
    ($($code:ty),*) => {$(
        impl Code for $code {
            const MISSING: Self = Self::MAX;
            fn from_low_bits(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}

codes!(u8, u16, u32);

impl<C: Code> Packed<C> {
    fn new(frame: Frame, values: &[f64]) -> Self {
        // Adding 2⁵² rounds to a whole number and leaves it in the low bits, which vectorises where a cast does not.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let per_step = 1.0 / frame.step;
        let encode = |&value: &f64| {
            let steps = (nearest_whole(value * frame.divisor) - frame.base) * per_step;
            if value.is_nan() { C::MISSING } else { C::from_low_bits((steps + SHIFT).to_bits()) }
        };
        Self { frame, codes: values.iter().map(encode).collect() }
    }

    #[inline(always)]
    fn value(&self, code: C) -> f64 {
        let Frame { base, step, divisor } = self.frame;
        if code == C::MISSING { f64::NAN } else { (base + code.into() * step) / divisor }
    }

    #[inline(always)]
    fn get(&self, place: usize) -> f64 {
        self.value(self.codes[place])
    }

    fn decode(&self, out: &mut Vec<f64>) {
        let Frame { base, step, divisor } = self.frame;
        if divisor == 1.0 {
            let whole = |&code: &C| if code == C::MISSING { f64::NAN } else { base + code.into() * step };
            return out.extend(self.codes.iter().map(whole));
        }
        out.extend(self.codes.iter().map(|&code| self.value(code)));
    }
}

impl Segment {
    /// `values` are finite or NaN, and never -0.0.
    pub fn encode(values: &[f64]) -> Self {
        let (least, greatest) = range(values);
        if least > greatest {
            return Self::Constant { value: f64::NAN, len: values.len() };
        }
        if least == greatest && !values.iter().any(|value| value.is_nan()) {
            return Self::Constant { value: least, len: values.len() };
        }
        let Some(divisor) = find_divisor(values, greatest.max(-least)) else {
            return Self::F64(values.into());
        };
        let base = nearest_whole(least * divisor);
        let span = nearest_whole(greatest * divisor) - base;
        let step = if span < f64::from(u8::MAX) { 1.0 } else { common_step(values, base, divisor) };
        let frame = Frame { base, step, divisor };
        match span / step {
            steps if steps < f64::from(u8::MAX) => Self::U8(Packed::new(frame, values)),
            steps if steps < f64::from(u16::MAX) => Self::U16(Packed::new(frame, values)),
            steps if steps < f64::from(u32::MAX) => Self::U32(Packed::new(frame, values)),
            _ => Self::F64(values.into()),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Constant { .. } => 0,
                Self::U8(packed) => size_of_val(&*packed.codes),
                Self::U16(packed) => size_of_val(&*packed.codes),
                Self::U32(packed) => size_of_val(&*packed.codes),
                Self::F64(values) => size_of_val(&**values),
            }
    }

    #[inline]
    pub fn get(&self, place: usize) -> f64 {
        match self {
            Self::Constant { value, .. } => *value,
            Self::U8(packed) => packed.get(place),
            Self::U16(packed) => packed.get(place),
            Self::U32(packed) => packed.get(place),
            Self::F64(values) => values[place],
        }
    }

    /// Replaces the content of `out`.
    pub fn decode(&self, out: &mut Vec<f64>) {
        out.clear();
        match self {
            Self::Constant { value, len } => out.resize(*len, *value),
            Self::U8(packed) => packed.decode(out),
            Self::U16(packed) => packed.decode(out),
            Self::U32(packed) => packed.decode(out),
            Self::F64(values) => out.extend_from_slice(values),
        }
    }

    /// Decodes the leading `rows` that lie in this segment, as the first one must, and says how many they are.
    #[inline]
    pub fn gather_run(&self, rows: &[u32], out: &mut [f64]) -> usize {
        match self {
            Self::Constant { value, .. } => gather_run(rows, out, |_| *value),
            Self::U8(packed) => gather_run(rows, out, |place| packed.get(place)),
            Self::U16(packed) => gather_run(rows, out, |place| packed.get(place)),
            Self::U32(packed) => gather_run(rows, out, |place| packed.get(place)),
            Self::F64(values) => gather_run(rows, out, |place| values[place]),
        }
    }
}

#[inline(always)]
fn gather_run(rows: &[u32], out: &mut [f64], get: impl Fn(usize) -> f64) -> usize {
    let first = rows[0] as usize / SEGMENT_ROWS * SEGMENT_ROWS;
    for (done, (&row, slot)) in rows.iter().zip(out).enumerate() {
        let place = (row as usize).wrapping_sub(first);
        if place >= SEGMENT_ROWS {
            return done;
        }
        *slot = get(place);
    }
    rows.len()
}

/// The least and greatest of the values that are not NaN: (∞, -∞) when there are none.
pub fn range(values: &[f64]) -> (f64, f64) {
    // Comparisons and not `min`, which treats NaN differently from one processor to another.
    let widen = |(least, greatest): (f64x2, f64x2), pair: [f64; 2]| {
        let pair = f64x2::from(pair);
        (pair.simd_lt(least).select(pair, least), pair.simd_gt(greatest).select(pair, greatest))
    };
    let none = (f64x2::splat(f64::INFINITY), f64x2::splat(f64::NEG_INFINITY));
    let mut lanes = [none, none, none, none];
    let (blocks, rest) = values.as_chunks::<8>();
    for block in blocks {
        for lane in 0..4 {
            lanes[lane] = widen(lanes[lane], [block[2 * lane], block[2 * lane + 1]]);
        }
    }
    let mut ends = rest.iter().fold(none, |ends, value| widen(ends, [*value, *value]));
    for (least, greatest) in lanes {
        ends = (ends.0.fast_min(least), ends.1.fast_max(greatest));
    }
    let ([a, b], [c, d]) = (ends.0.to_array(), ends.1.to_array());
    (a.min(b), c.max(d))
}

/// Adding this and taking it away again leaves no fraction.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline]
fn nearest_whole(value: f64) -> f64 {
    (value + ROUNDER) - ROUNDER
}

/// The least power of ten that makes whole numbers from which all the values come back exactly.
fn find_divisor(values: &[f64], magnitude: f64) -> Option<f64> {
    POWERS_OF_TEN.into_iter().take_while(|divisor| magnitude * divisor < LARGEST_SCALED).find(|&divisor| {
        let survives = |pair: [f64; 2]| {
            let (pair, divisor) = (f64x2::from(pair), f64x2::splat(divisor));
            (pair.is_nan()
                | (((pair * divisor + f64x2::splat(ROUNDER)) - f64x2::splat(ROUNDER)) / divisor).simd_eq(pair))
            .all()
        };
        let (pairs, rest) = values.as_chunks::<2>();
        pairs.iter().all(|pair| survives(*pair)) && rest.iter().all(|last| survives([*last; 2]))
    })
}

/// The greatest common divisor of the scaled distances from `base`: 3,600 for readings on the hour.
fn common_step(values: &[f64], base: f64, divisor: f64) -> f64 {
    let mut step = 0;
    for value in values.iter().filter(|value| !value.is_nan()) {
        let mut distance = (nearest_whole(value * divisor) - base) as u64;
        while step != 0 && !distance.is_multiple_of(step) {
            (distance, step) = (step, distance % step);
        }
        match step {
            0 => step = distance,
            1 => break,
            _ => {}
        }
    }
    step as f64
}
