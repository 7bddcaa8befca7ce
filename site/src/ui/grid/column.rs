//! What a grid needs to know of a column.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct GridColumn {
    pub name: String,
    /// Text is aligned to the left.
    pub is_text: bool,
    /// Its cells are dates with times, which need more room.
    pub is_wide: bool,
    /// Tinted, as the target is.
    pub is_marked: bool,
    /// Rounds its numbers to this many decimals. Otherwise every digit is shown.
    pub decimals: Option<usize>,
}
