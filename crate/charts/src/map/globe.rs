//! Places on a sphere, in degrees.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

/// The same meridian, from −180 to below 180.
pub fn wrapped(longitude: f64) -> f64 {
    (longitude + 180.0).rem_euclid(360.0) - 180.0
}

impl Position {
    pub fn new(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude }
    }

    /// The direction from the Earth's centre, with z through the North Pole.
    pub fn vector(self) -> [f64; 3] {
        let (up, out) = self.latitude.to_radians().sin_cos();
        let (east, front) = self.longitude.to_radians().sin_cos();
        [out * front, out * east, up]
    }

    pub fn of_vector([x, y, z]: [f64; 3]) -> Self {
        Self::new(z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees())
    }

    /// The directions east, north and up, as seen from here.
    pub fn axes(self) -> [[f64; 3]; 3] {
        let east = Self::new(0.0, self.longitude + 90.0);
        [east, Self::new(self.latitude + 90.0, self.longitude), self].map(Self::vector)
    }

    /// Along the great circle, in radians.
    pub fn angle_to(self, other: Self) -> f64 {
        let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = self.latitude.to_radians().cos() * other.latitude.to_radians().cos();
        let haversine = half(other.latitude - self.latitude) + across * half(other.longitude - self.longitude);
        2.0 * haversine.clamp(0.0, 1.0).sqrt().asin()
    }

    /// Where `angle` radians lead, setting off at `bearing` radians clockwise from north.
    pub fn towards(self, bearing: f64, angle: f64) -> Self {
        self.along([angle.sin() * bearing.sin(), angle.sin() * bearing.cos(), angle.cos()])
    }

    /// The place in a direction that is given on [`Self::axes`].
    pub fn along(self, [x, y, z]: [f64; 3]) -> Self {
        let [east, north, up] = self.axes();
        Self::of_vector(std::array::from_fn(|axis| x * east[axis] + y * north[axis] + z * up[axis]))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn distances_cross_the_date_line_and_the_poles() {
        let degrees =
            |a: (f64, f64), b: (f64, f64)| Position::new(a.0, a.1).angle_to(Position::new(b.0, b.1)).to_degrees();
        assert!((degrees((0.0, 179.0), (0.0, -179.0)) - 2.0).abs() < 1e-9);
        assert!((degrees((89.0, 10.0), (89.0, -170.0)) - 2.0).abs() < 1e-9);
        assert!((degrees((30.0, 0.0), (-30.0, 180.0)) - 180.0).abs() < 1e-5);
        assert_eq!([190.0, -180.0, 180.0, -541.0].map(wrapped), [-170.0, -180.0, -180.0, 179.0]);
    }

    #[test]
    fn a_step_is_as_long_as_asked_in_every_direction() {
        for start in [Position::new(58.0, 15.0), Position::new(90.0, 0.0), Position::new(-17.0, 179.9)] {
            for eighth in 0..8 {
                let end = start.towards(f64::from(eighth) * PI / 4.0, 0.1);
                assert!((start.angle_to(end) - 0.1).abs() < 1e-12);
            }
        }
        let east = Position::new(0.0, 0.0).towards(PI / 2.0, 0.1);
        assert!((east.longitude - 0.1_f64.to_degrees()).abs() < 1e-9);
    }
}
