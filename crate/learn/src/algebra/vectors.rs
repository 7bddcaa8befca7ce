//! Dot products and distances. Each adds in a fixed order of lanes, so SIMD changes no bit between machines.

use wide::f64x2;

/// Of two slices of one length, added in a fixed order.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_whole, a_rest), (b_whole, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [f64x2::ZERO; 4];
    for (a, b) in a_whole.iter().zip(b_whole) {
        let (a, b) = (a.as_chunks().0, b.as_chunks().0);
        for lane in 0..4 {
            lanes[lane] += f64x2::from_array(a[lane]) * f64x2::from_array(b[lane]);
        }
    }
    let [even, odd] = ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])).to_array();
    a_rest.iter().zip(b_rest).fold(even + odd, |sum, (a, b)| sum + a * b)
}

/// Added in a fixed order.
#[inline]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a_whole, a_rest), (b_whole, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut lanes = [f64x2::ZERO; 2];
    for (a, b) in a_whole.iter().zip(b_whole) {
        let (a, b) = (a.as_chunks().0, b.as_chunks().0);
        for lane in 0..2 {
            let difference = f64x2::from_array(a[lane]) - f64x2::from_array(b[lane]);
            lanes[lane] += difference * difference;
        }
    }
    let [even, odd] = (lanes[0] + lanes[1]).to_array();
    a_rest.iter().zip(b_rest).fold(even + odd, |sum, (a, b)| sum + (a - b) * (a - b))
}
