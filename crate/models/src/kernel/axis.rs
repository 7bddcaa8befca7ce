//! A term's distinct values, and which of them each cell has.

use std::ops::Range;

use hashbrown::HashTable;
use kernelwood_schema::TermKind;
use kernelwood_table::parallel::each;
use kernelwood_table::sort::{sort, sort_key};
use kernelwood_table::watch::{STRETCH, Watch, filled};
use kernelwood_table::{Host, Result, parallel};

use super::input::{Input, MISSING_POSITION, Position};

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

    /// In stretches of these lengths. `fill` is given the number of one, and a list to add its slots to.
    fn filled(
        values: usize,
        lens: &[usize],
        host: &dyn Host,
        fill: impl Fn(usize, &mut Vec<u32>) + Sync,
    ) -> Result<Self> {
        let mut slots = Self::new(values, std::iter::empty());
        with_list!(&mut slots, list => {
            *list = filled(0, lens.iter().sum(), host)?;
            let mut rest = &mut list[..];
            let pieces = lens.iter().map(|len| rest.split_off_mut(..*len).expect("the lengths add up")).enumerate();
            each(pieces, |(stretch, out)| {
                let mut wide = Vec::with_capacity(out.len());
                fill(stretch, &mut wide);
                out.iter_mut().zip(wide).for_each(|(out, slot)| *out = slot as _);
                host.check_cancelled()
            })?;
        });
        Ok(slots)
    }

    #[inline(always)]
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
    /// With a slot for each of `rows`, none of which has a missing value.
    pub fn of_rows(input: &Input, rows: &[u32], host: &dyn Host) -> Result<Self> {
        let meet = |rows: &[u32]| {
            let mut met = DistinctPositions::default();
            for rows in rows.chunks(STRETCH) {
                host.check_cancelled()?;
                input.visit(rows, |position| met.add(position));
            }
            Ok(met)
        };
        let shares: Vec<&[u32]> = rows.chunks(rows.len().div_ceil(rayon::current_num_threads()).max(STRETCH)).collect();
        let mut mets = parallel::map(shares.len(), |share| meet(shares[share]))?.into_iter();
        let mut met = mets.next().unwrap_or_default();
        mets.flat_map(|other| other.positions).visit(host, |position| met.add(position))?;

        let order = met.order(host)?;
        let values: Vec<Position> = order.iter().map(|(_, number)| met.positions[*number as usize]).collect();
        values.iter().try_for_each(|value| Input::check(input.kind, &input.name, *value))?;
        let mut slot_of = vec![0; order.len()];
        order.iter().zip(0..).visit(host, |((_, number), slot)| slot_of[*number as usize] = slot)?;
        let lens: Vec<usize> = rows.chunks(STRETCH).map(<[u32]>::len).collect();
        let slots = Slots::filled(values.len(), &lens, host, |stretch, slots| {
            let mut last = (MISSING_POSITION, 0);
            input.visit(&rows[stretch * STRETCH..][..lens[stretch]], |position| {
                if position != last.0 {
                    last = (position, slot_of[met.find(position).expect("it was met") as usize]);
                }
                slots.push(last.1);
            });
        })?;
        Ok(Self { slots, ..Self::new(input.kind, values, std::iter::empty()) })
    }

    pub fn new(kind: TermKind, values: Vec<Position>, slots: impl Iterator<Item = u32>) -> Self {
        let places = if kind == TermKind::Distance { &values[..] } else { &[] };
        let directions = places.iter().map(|place| direction(*place)).collect();
        Self { kind, directions, slots: Slots::new(values.len(), slots), values }
    }

    /// With only the slots at those of `places` that are kept.
    pub fn picked(self, places: &[u32], is_kept: &[bool], host: &dyn Host) -> Result<Self> {
        let lens: Vec<usize> =
            is_kept.chunks(STRETCH).map(|stretch| stretch.iter().filter(|it| **it).count()).collect();
        let slots = Slots::filled(self.values.len(), &lens, host, |stretch, slots| {
            let places = places.iter().zip(is_kept).skip(stretch * STRETCH).take(STRETCH);
            slots.extend(places.filter(|it| *it.1).map(|(place, _)| self.slots.get(*place as usize) as u32));
        })?;
        Ok(Self { slots, ..self })
    }

    pub fn value_of(&self, cell: usize) -> Position {
        self.values[self.slots.get(cell)]
    }

    pub fn bytes(&self) -> usize {
        let slots = with_list!(&self.slots, list => size_of_val(&list[..]));
        slots + size_of_val(&self.values[..]) + size_of_val(&self.directions[..])
    }
}

/// Different positions, numbered in the order in which they were met.
#[derive(Default)]
struct DistinctPositions {
    positions: Vec<Position>,
    numbers: HashTable<u32>,
    last: Option<Position>,
}

impl DistinctPositions {
    #[inline]
    fn find(&self, position: Position) -> Option<u32> {
        self.numbers.find(hash(position), |number| self.positions[*number as usize] == position).copied()
    }

    #[inline]
    fn add(&mut self, position: Position) {
        if self.last.replace(position) != Some(position) && self.find(position).is_none() {
            let Self { positions, numbers, .. } = self;
            positions.push(position);
            numbers
                .insert_unique(hash(position), positions.len() as u32 - 1, |number| hash(positions[*number as usize]));
        }
    }

    /// Their numbers, with the positions ascending.
    fn order(&self, host: &dyn Host) -> Result<Vec<(u64, u32)>> {
        let mut order: Vec<(u64, u32)> = self.positions.iter().map(|position| sort_key(position[0])).zip(0..).collect();
        sort(&mut order, host)?;
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.iter_mut().for_each(|(key, number)| *key = sort_key(self.positions[*number as usize][1]));
            sort(tied, host)?;
        }
        Ok(order)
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
