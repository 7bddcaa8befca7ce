//! Powers and products of a linear model's numbers.

const HIGHEST_DEGREE: usize = 3;

/// The product of up to three numbers, by their ascending places. A power repeats a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    places: [usize; HIGHEST_DEGREE],
    degree: usize,
}

impl Term {
    pub const ONE: Self = Self { places: [0; HIGHEST_DEGREE], degree: 0 };

    pub fn of(number: usize) -> Self {
        Self::ONE.times(number)
    }

    /// `None` unless it is a product of some of this many numbers.
    pub fn of_factors(factors: &[usize], numbers: usize) -> Option<Self> {
        let is_sound = (2..=HIGHEST_DEGREE).contains(&factors.len()) && factors.iter().all(|factor| *factor < numbers);
        is_sound.then(|| factors.iter().fold(Self::ONE, |term, factor| term.times(*factor)))
    }

    fn times(mut self, number: usize) -> Self {
        self.places[self.degree] = number;
        self.degree += 1;
        self
    }

    pub fn factors(&self) -> &[usize] {
        &self.places[..self.degree]
    }

    /// Its values in a block of rows, given each number's.
    pub fn multiply<const ROWS: usize>(&self, numbers: &[[f64; ROWS]], product: &mut [f64; ROWS]) {
        *product = numbers[self.places[0]];
        for factor in &self.factors()[1..] {
            product.iter_mut().zip(&numbers[*factor]).for_each(|(product, value)| *product *= value);
        }
    }

    /// Multiplies out this product of `number + shift`s, into terms of the numbers and their weights.
    pub fn expand(&self, shifts: &[f64]) -> Vec<(Self, f64)> {
        self.factors().iter().fold(vec![(Self::ONE, 1.0)], |parts, factor| {
            let both = |(part, weight): (Self, f64)| [(part.times(*factor), weight), (part, weight * shifts[*factor])];
            parts.into_iter().flat_map(both).filter(|(_, weight)| *weight != 0.0).collect()
        })
    }

    /// `AT^2`, `AT*V`, `(m/s)^2*V`.
    pub fn name(&self, numbers: &[&str]) -> String {
        let power = |repeats: &[usize]| {
            let name = numbers[repeats[0]];
            let base = if name.contains(['*', '^', '+', '-', '/']) { format!("({name})") } else { name.to_owned() };
            if repeats.len() > 1 { format!("{base}^{}", repeats.len()) } else { base }
        };
        self.factors().chunk_by(|a, b| a == b).map(power).collect::<Vec<_>>().join("*")
    }
}

/// A curve through `k` different values needs no power above `k − 1`: the square of a boolean is itself.
pub fn highest_power(values: impl Iterator<Item = f64>, degree: usize) -> usize {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(&value) {
            distinct.push(value);
        }
        if distinct.len() > degree {
            break;
        }
    }
    distinct.len().saturating_sub(1)
}

/// The terms of degree 2 and then 3, in scikit-learn's order.
pub fn products(highest_powers: &[usize], degree: usize) -> Vec<Term> {
    let longer = |term: &Term| {
        let (term, first) = (*term, term.factors().last().copied().unwrap_or(0));
        let power = move |number: usize| term.factors().iter().filter(|factor| **factor == number).count();
        let numbers = (first..highest_powers.len()).filter(move |number| power(*number) < highest_powers[*number]);
        numbers.map(move |number| term.times(number))
    };
    let (mut products, mut last) = (Vec::new(), longer(&Term::ONE).collect::<Vec<_>>());
    for _ in 1..degree {
        last = last.iter().flat_map(longer).collect();
        products.extend(&last);
    }
    products
}

/// How many terms these numbers can give, themselves included.
pub fn most(numbers: usize, degree: usize) -> u64 {
    (1..=degree as u64).fold(1_u64, |ways, more| ways.saturating_mul(numbers as u64 + more) / more) - 1
}
