//! What a download gives away.

/// What someone who is given a download learns of the data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Holds {
    NoRows,
    /// The points of a plot, say.
    ValuesOfRows,
    Rows,
    /// Students' names and scores.
    Names,
}

impl Holds {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::NoRows => "It holds no rows of your data.",
            Self::ValuesOfRows => "It holds values from single rows of your data.",
            Self::Rows => "It holds rows of your data.",
            Self::Names => "It holds students’ names and scores.",
        }
    }
}
