//! Some of a table's rows, in their order.

const WORD: usize = 64;

#[derive(Debug)]
pub struct Selection {
    len: usize,
    rows: Rows,
}

#[derive(Debug)]
enum Rows {
    /// Where few are chosen, this is the smaller.
    List(Vec<u32>),
    /// A bit for each row, and the row of every 64th chosen one.
    Bitmap { words: Vec<u64>, starts: Vec<u32> },
}

impl Selection {
    /// `is_chosen` has an entry for each row of the table.
    pub fn new(is_chosen: impl IntoIterator<Item = bool>) -> Self {
        let (mut words, mut starts, mut len) = (Vec::new(), Vec::new(), 0);
        for (row, is_chosen) in is_chosen.into_iter().enumerate() {
            if row % WORD == 0 {
                words.push(0_u64);
            }
            if is_chosen && len % WORD == 0 {
                starts.push(row as u32);
            }
            words[row / WORD] |= u64::from(is_chosen) << (row % WORD);
            len += usize::from(is_chosen);
        }
        let is_sparse = len < 2 * words.len();
        let bitmap = Self { len, rows: Rows::Bitmap { words, starts } };
        if is_sparse { Self { len, rows: Rows::List(bitmap.iter().collect()) } } else { bitmap }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn bytes(&self) -> usize {
        match &self.rows {
            Rows::List(rows) => size_of_val(&rows[..]),
            Rows::Bitmap { words, starts } => size_of_val(&words[..]) + size_of_val(&starts[..]),
        }
    }

    /// The row of the table that is chosen as number `place`.
    #[inline]
    pub fn row(&self, place: usize) -> u32 {
        match &self.rows {
            Rows::List(rows) => rows[place],
            Rows::Bitmap { words, starts } => chosen_from(words, starts[place / WORD], place % WORD),
        }
    }

    /// [`Self::row`] for each of `places`. Any order is right, and ascending is fastest.
    pub fn rows(&self, places: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
        let mut last: Option<(u32, u32)> = None;
        places.map(move |place| {
            let row = match (&self.rows, last) {
                (Rows::Bitmap { words, .. }, Some((before, row))) if before <= place && place - before < 16 => {
                    chosen_from(words, row, (place - before) as usize)
                }
                _ => self.row(place as usize),
            };
            last = Some((place, row));
            row
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.rows(0..self.len as u32)
    }

    /// What `next` chooses of these, as rows of the same table.
    pub fn then(&self, next: &Self) -> Self {
        let mut chosen = self.rows(next.iter()).peekable();
        Self::new((0..).map_while(|row| chosen.peek().is_some().then(|| chosen.next_if_eq(&row).is_some())))
    }
}

/// The chosen row that comes `skipped` chosen rows after `row`, which is chosen itself.
#[inline]
fn chosen_from(words: &[u64], row: u32, mut skipped: usize) -> u32 {
    let mut index = row as usize / WORD;
    let mut word = words[index] & !0 << (row as usize % WORD);
    while word.count_ones() as usize <= skipped {
        skipped -= word.count_ones() as usize;
        index += 1;
        word = words[index];
    }
    (0..skipped).for_each(|_| word &= word - 1);
    (index * WORD) as u32 + word.trailing_zeros()
}
