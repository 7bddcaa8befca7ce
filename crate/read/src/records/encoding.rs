//! Which encoding a file has, and its bytes as UTF-8.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use kernelwood_schema::Problem;
use kernelwood_schema::text::quoted;
use kernelwood_table::Result;
use wide::u8x16;

#[derive(Clone, Copy, Debug)]
pub struct Charset {
    pub encoding: &'static Encoding,
    /// Whether a byte order mark or the user named it.
    pub is_declared: bool,
    pub mark_bytes: usize,
}

/// How well some bytes agree with UTF-8.
#[derive(Clone, Copy, Debug, Default)]
pub struct Utf8Fit {
    /// Characters of more than one byte.
    pub good: u64,
    pub bad: u64,
    pub first_bad: Option<u64>,
}

impl Utf8Fit {
    /// `bytes` start at `offset` in their file.
    pub fn of(bytes: &[u8], offset: u64) -> Self {
        let (mut fit, mut done) = (Self::default(), 0);
        while done < bytes.len() {
            let valid = &bytes[done..][..Encoding::utf8_valid_up_to(&bytes[done..])];
            fit.good += valid.iter().filter(|&&byte| byte >= 0xC0).count() as u64;
            done += valid.len();
            if done < bytes.len() {
                fit.bad += 1;
                fit.first_bad.get_or_insert(offset + done as u64);
                done += 1;
            }
        }
        fit
    }

    /// `later` follows in the file.
    pub fn add(&mut self, later: Self) {
        self.good += later.good;
        self.bad += later.bad;
        self.first_bad = self.first_bad.or(later.first_bad);
    }

    /// Where another encoding first shows, unless this is UTF-8 with at most some damage.
    pub fn legacy_from(&self) -> Option<u64> {
        self.first_bad.filter(|_| self.bad >= self.good)
    }
}

impl Charset {
    pub const SHEET: Self = Self { encoding: &encoding_rs::UTF_8_INIT, is_declared: true, mark_bytes: 0 };

    /// Assumes UTF-8 where the start of the file doesn't say otherwise. The scan tests that on the whole file.
    pub fn detect(head: &[u8], label: Option<&str>) -> Result<Self> {
        let named = label.map(named).transpose()?;
        Ok(match (Encoding::for_bom(head), named) {
            (Some((encoding, mark_bytes)), _) => Self { encoding, is_declared: true, mark_bytes },
            (None, Some(encoding)) => Self { encoding, is_declared: true, mark_bytes: 0 },
            (None, None) => Self::guessed(unmarked_utf16(head).unwrap_or(UTF_8)),
        })
    }

    /// The likeliest older encoding of bytes that are not UTF-8.
    pub fn legacy(bytes: &[u8]) -> Self {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, false);
        let guess = detector.guess(None, Utf8Detection::Deny);
        // Signs such as ° and £ are no evidence of a language, yet the detector must name one.
        let is_sign = |byte: &u8| b"\x80\x92\x96\xA0\xA3\xB0\xB1\xB2\xB3\xB5".contains(byte);
        let only_signs = bytes.iter().filter(|byte| !byte.is_ascii()).all(is_sign);
        Self::guessed(if only_signs { WINDOWS_1252 } else { guess })
    }

    fn guessed(encoding: &'static Encoding) -> Self {
        Self { encoding, is_declared: false, mark_bytes: 0 }
    }

    pub fn is_assumed_utf8(self) -> bool {
        self.encoding == UTF_8 && !self.is_declared
    }

    pub fn is_guessed_legacy(self) -> bool {
        !self.is_declared && self.encoding != UTF_8 && self.unit_bytes() == 1
    }

    pub fn name(self) -> String {
        self.encoding.name().to_lowercase()
    }

    pub fn unit_bytes(self) -> usize {
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE { 2 } else { 1 }
    }

    /// One byte for each code unit, right where that is ASCII: enough to find quotes and line ends without decoding.
    pub fn skeleton(self, raw: &[u8]) -> Cow<'_, [u8]> {
        if self.unit_bytes() == 1 {
            return raw.into();
        }
        let unit = if self.encoding == UTF_16LE { u16::from_le_bytes } else { u16::from_be_bytes };
        raw.as_chunks().0.iter().map(|&pair| unit(pair).min(0x80) as u8).collect()
    }

    /// Replaces the content of `text`, and says whether some bytes had to become U+FFFD.
    pub fn decode(self, raw: &[u8], text: &mut Vec<u8>) -> bool {
        let (decoded, is_damaged) = self.encoding.decode_without_bom_handling(raw);
        text.clear();
        text.extend_from_slice(decoded.as_bytes());
        is_damaged
    }
}

/// Most chunks are, and need no decoding. It is several times quicker than asking the encodings.
pub fn is_ascii(bytes: &[u8]) -> bool {
    let (blocks, rest) = bytes.as_chunks::<16>();
    blocks.iter().fold(u8x16::ZERO, |all, block| all | u8x16::from_array(*block)).to_bitmask() == 0 && rest.is_ascii()
}

fn named(label: &str) -> Result<&'static Encoding> {
    let spellings = [label.to_owned(), label.replace('_', "-"), label.replace(['-', '_'], "")];
    let found = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let usable =
        |encoding: &&'static Encoding| encoding.is_ascii_compatible() || [UTF_16LE, UTF_16BE].contains(encoding);
    found.filter(usable).ok_or_else(|| {
        Problem::new(
            "unknown_encoding",
            format!("{} is not an encoding that Kernelwood can read.", quoted(label)),
            "Use a name such as utf-8, utf-16le, windows-1252, iso-8859-2, shift_jis or gbk.",
        )
    })
}

/// Digits, delimiters and line ends have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.as_chunks::<2>().0;
    let is_ascii_at = |side: usize| {
        let is_text = |byte: u8| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~');
        4 * pairs.iter().filter(|pair| is_text(pair[side]) && pair[1 - side] == 0).count() > pairs.len()
    };
    match (is_ascii_at(0), is_ascii_at(1)) {
        (true, false) => Some(UTF_16LE),
        (false, true) => Some(UTF_16BE),
        _ => None,
    }
}
