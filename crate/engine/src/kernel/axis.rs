//! A term's distinct values, and which of them each cell has.

use std::ops::Range;

use hashbrown::HashTable;
use kernelwood_schema::TermKind;

use super::{Input, Position};
use crate::{Host, Result};

pub struct Axis {
    pub kind: TermKind,
    /// By slot, ascending.
    pub values: Vec<Position>,
    /// For a distance, each slot's [`direction`].
    pub directions: Vec<[f64; 3]>,
    pub slots: Slots,
}

/// A list of slots, as narrow as their number allows.
pub enum Slots {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

macro_rules! with_list {
    ($slots:expr, $list:ident => $body:expr) => {
        match $slots {
            Slots::U8($list) => $body,
            Slots::U16($list) => $body,
            Slots::U32($list) => $body,
        }
    };
}

impl Slots {
    fn new(values: usize, slots: impl Iterator<Item = u32>) -> Self {
        match values {
            0..=0x100 => Self::U8(slots.map(|slot| slot as u8).collect()),
            0x101..=0x1_0000 => Self::U16(slots.map(|slot| slot as u16).collect()),
            _ => Self::U32(slots.collect()),
        }
    }

    #[inline]
    pub fn get(&self, place: usize) -> usize {
        with_list!(self, list => list[place] as usize)
    }

    /// Visits the slots in `range`, each with the next of `items`.
    #[inline]
    pub fn zip<T>(&self, range: Range<usize>, items: impl IntoIterator<Item = T>, mut visit: impl FnMut(usize, T)) {
        with_list!(self, list => list[range].iter().zip(items).for_each(|(slot, item)| visit(*slot as usize, item)));
    }
}

impl Axis {
    /// With a slot for each of `rows`, none of which has a gap.
    pub fn of_rows(input: &Input, rows: &[u32], host: &dyn Host) -> Result<Self> {
        let (mut table, mut met) = (HashTable::<u32>::new(), Vec::<Position>::new());
        let mut numbers = Vec::with_capacity(rows.len());
        for rows in rows.chunks(1 << 16) {
            host.check_cancelled()?;
            numbers.extend(input.positions(rows).map(|position| {
                let found = table.find(hash(position), |number| met[*number as usize] == position).copied();
                found.unwrap_or_else(|| {
                    let number = met.len() as u32;
                    met.push(position);
                    table.insert_unique(hash(position), number, |number| hash(met[*number as usize]));
                    number
                })
            }));
        }
        let mut order: Vec<(Position, u32)> = met.into_iter().zip(0..).collect();
        order.sort_unstable_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let mut slot_of = vec![0; order.len()];
        order.iter().zip(0..).for_each(|((_, number), slot)| slot_of[*number as usize] = slot);
        let values: Vec<Position> = order.into_iter().map(|(position, _)| position).collect();
        values.iter().try_for_each(|value| Input::check(input.kind, &input.name, *value))?;
        Ok(Self::new(input.kind, values, numbers.iter().map(|number| slot_of[*number as usize])))
    }

    pub fn new(kind: TermKind, values: Vec<Position>, slots: impl Iterator<Item = u32>) -> Self {
        let places = if kind == TermKind::Distance { &values[..] } else { &[] };
        let directions = places.iter().map(|place| direction(*place)).collect();
        Self { kind, directions, slots: Slots::new(values.len(), slots), values }
    }

    /// With only the slots at these places of its list.
    pub fn picked(self, places: impl Iterator<Item = u32>) -> Self {
        Self { slots: Slots::new(self.values.len(), places.map(|place| self.slots.get(place as usize) as u32)), ..self }
    }

    pub fn value_of(&self, cell: usize) -> Position {
        self.values[self.slots.get(cell)]
    }

    pub fn bytes(&self) -> usize {
        let slots = with_list!(&self.slots, list => size_of_val(&list[..]));
        slots + size_of_val(&self.values[..]) + size_of_val(&self.directions[..])
    }
}

fn hash([first, second]: Position) -> u64 {
    let mix = |bits: u64| (bits ^ bits >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = mix(mix(first.to_bits()) ^ second.to_bits());
    mixed ^ mixed >> 32
}

/// A place as a point on the unit sphere, so that distances from it need no more sines.
pub fn direction([latitude, longitude]: Position) -> [f64; 3] {
    let (north, outward) = libm::sincos(latitude.to_radians());
    let (east, front) = libm::sincos(libm::fmod(longitude, 360.0).to_radians());
    [outward * front, outward * east, north]
}

/// In radians. The haversine of the angle is the square of half the chord.
#[inline]
pub fn angle_between(a: [f64; 3], b: [f64; 3]) -> f64 {
    let half_chord = |sign: f64| {
        let [x, y, z] = [a[0] - sign * b[0], a[1] - sign * b[1], a[2] - sign * b[2]];
        (x * x + y * y + z * z).sqrt() / 2.0
    };
    // The arcsine loses digits near 1, so the far side is measured from the opposite point.
    match half_chord(1.0) {
        near if near < 0.75 => 2.0 * libm::asin(near),
        _ => std::f64::consts::PI - 2.0 * libm::asin(half_chord(-1.0)),
    }
}

pub fn distance_km(a: Position, b: Position, radius_km: f64) -> f64 {
    radius_km * angle_between(direction(a), direction(b))
}
