//! The decimal mark, and what it implies for the thousands separator.

use super::seen;
use super::seen::Seen;

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    #[default]
    Point,
    Comma,
}

impl Mark {
    #[inline]
    pub fn pick<T>(self, point: T, comma: T) -> T {
        if self == Self::Point { point } else { comma }
    }

    pub fn other(self) -> Self {
        self.pick(Self::Comma, Self::Point)
    }

    pub fn byte(self) -> u8 {
        self.pick(b'.', b',')
    }

    /// Seen where this can't be the decimal mark.
    pub fn ruled_out(self) -> Seen {
        self.pick(seen::NOT_POINT, seen::NOT_COMMA)
    }

    pub fn fraction(self) -> Seen {
        self.pick(seen::POINT_FRACTION, seen::COMMA_FRACTION)
    }

    pub fn doubtful(self) -> Seen {
        self.pick(seen::DOUBTFUL_POINT, seen::DOUBTFUL_COMMA)
    }

    /// Seen where this parts thousands.
    pub fn grouped(self) -> Seen {
        self.pick(seen::POINT_GROUPED, seen::COMMA_GROUPED)
    }

    /// The thousands marks among what was `found`, if this is the decimal mark.
    pub fn thousands(self, found: Seen) -> impl Iterator<Item = &'static str> {
        let other = (self.pick(",", "."), self.other().grouped() | self.other().doubtful());
        [other, (" ", seen::SPACE_GROUPED), ("'", seen::APOSTROPHE_GROUPED)]
            .into_iter()
            .filter_map(move |(mark, bits)| (found & bits != 0).then_some(mark))
    }
}
