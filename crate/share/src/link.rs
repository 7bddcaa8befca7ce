//! A claim in an address's fragment, which no server is sent.
//!
//! It is `#/link/1-`, and then the base64url of a zlib stream. That holds a line of JSON, and any files that it lists.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, count};
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use crate::claim::{Claim, UPDATE};
use crate::project::{Entry, entries};

pub const VERSION: u32 = 1;
/// In characters. Firefox shows no address of over 65,536.
pub const LONGEST: usize = 60_000;
/// In bytes, once unpacked.
pub const LARGEST: usize = 1_000_000;
/// Of the text that a link is looked for in.
pub const LONGEST_TEXT: usize = 4_000_000;
/// Stands in for the site's address where it has no public one.
pub const OFFLINE_COPY: &str = "kernelwood.html";

/// The first line of a file that holds a student's link.
pub const HAND_IN: &str = "Kernelwood hand-in";

const MARK: &str = "#/link/";

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub claim: Claim,
    /// The name and the content of each file that the sender put in.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Link {
    /// What follows the site's address.
    pub fn fragment(&self) -> Result<String, Problem> {
        self.claim.check_size("link")?;
        let mut head = json!(self.claim);
        if !self.files.is_empty() {
            let entry = |(name, content): &(String, Vec<u8>)| Entry { name: name.clone(), size: content.len() as u64 };
            head["files"] = json!(self.files.iter().map(entry).collect::<Vec<_>>());
        }
        let mut body = (head.to_string() + "\n").into_bytes();
        self.files.iter().for_each(|file| body.extend(&file.1));
        let fragment = Some(body).filter(|body| body.len() <= LARGEST).map(|body| pack(&body));
        fragment.filter(|fragment| fragment.len() <= LONGEST).ok_or_else(|| too_long(!self.files.is_empty()))
    }

    /// Reads the first link in a text, also one that mail has wrapped, quoted or percent-encoded.
    pub fn read(text: &str) -> Result<Self, Problem> {
        Self::read_with_version(text, None)
    }

    /// The same, given the version of the reader's engine. If the link is of another version and cannot be understood
    /// (the problem `bad_link`), the remedy then names both.
    pub fn read_with_version(text: &str, engine: Option<&str>) -> Result<Self, Problem> {
        Self::of_body(&unpack(text)?, engine)
    }

    fn of_body(body: &[u8], engine: Option<&str>) -> Result<Self, Problem> {
        let end = body.iter().position(|byte| *byte == b'\n').ok_or_else(damaged)?;
        let head: Value = serde_json::from_slice(&body[..end]).map_err(|_| damaged())?;
        let listed = entries(&head, end as u64 + 1, body.len() as u64).ok_or_else(damaged)?;
        let files = listed.into_iter().map(|(name, at)| (name, body[at.start as usize..at.end as usize].to_vec()));
        Ok(Self { claim: Claim::from_json(head, "link", engine)?, files: files.collect() })
    }

    pub fn is_in(text: &str) -> bool {
        text.len() <= LONGEST_TEXT && mended(text).contains(MARK)
    }
}

pub fn too_long(has_rows: bool) -> Problem {
    let what = if has_rows { "With the rows, this" } else { "This analysis" };
    let message = format!("{what} is too large for a link, which has at most {} characters.", count(LONGEST));
    let remedy = if has_rows { "Leave the rows out, or send a project file." } else { "Send a project file instead." };
    Problem::new("link_too_long", message, remedy)
}

/// The fragment that holds these bytes.
pub fn pack(body: &[u8]) -> String {
    let mut packed = compress_to_vec_zlib(body, 10);
    // So that it ends in a letter: programs that find links in text leave a last hyphen or underscore out.
    packed.resize(packed.len() / 3 * 3 + 3, 0);
    format!("{MARK}{VERSION}-{}", URL_SAFE_NO_PAD.encode(packed))
}

/// The bytes of the first link in a text.
pub fn unpack(text: &str) -> Result<Vec<u8>, Problem> {
    let text = if text.len() <= LONGEST_TEXT { mended(text) } else { return Err(huge()) };
    unpack_after_mark(text.split_once(MARK).ok_or_else(absent)?.1)
}

/// Each link in the lines, whole or not, with the index of the line that it starts on.
pub fn all_in(lines: &[&str], engine: Option<&str>) -> Vec<(usize, Result<Link, Problem>)> {
    let (text, mut found, mut last) = (mended(&lines.concat()), Vec::new(), None);
    let mut ends = lines.iter().scan(0, |end, line| Some(*end + mended(line).len()).inspect(|next| *end = *next));
    let (mut line, mut end) = (0, ends.next().unwrap_or(0));
    for (start, _) in text.match_indices(MARK) {
        while end <= start
            && let Some(next) = ends.next()
        {
            (line, end) = (line + 1, next);
        }
        let rest = &text[start + MARK.len()..];
        let packed = &rest[..rest.bytes().take_while(is_of_base64).count()];
        // A web page shows the address that it links to, whole or shortened.
        if !last.replace((line, packed)).is_some_and(|(of_last, last)| of_last == line && last.starts_with(packed)) {
            found.push((line, unpack_after_mark(packed).and_then(|body| Link::of_body(&body, engine))));
        }
    }
    found
}

fn is_of_base64(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_".contains(byte)
}

fn unpack_after_mark(rest: &str) -> Result<Vec<u8>, Problem> {
    let (version, rest) = rest.split_once('-').ok_or_else(damaged)?;
    match version.parse::<u32>().map_err(|_| damaged())? {
        VERSION => {}
        0 => return Err(damaged()),
        newer => {
            let message = format!("The link has version {newer}, and this Kernelwood reads version {VERSION}.");
            return Err(Problem::new("newer_version", message, UPDATE));
        }
    }
    // Words that follow the link look like more of it, but the stream knows its own end.
    let length = rest.bytes().take_while(is_of_base64).count();
    let packed = URL_SAFE_NO_PAD.decode(&rest[..length / 4 * 4]).map_err(|_| damaged())?;
    let body = decompress_to_vec_zlib_with_limit(&packed, LARGEST + 1);
    match body.map_err(|error| if error.status == TINFLStatus::HasMoreOutput { huge() } else { damaged() })? {
        body if body.len() > LARGEST => Err(huge()),
        body => Ok(body),
    }
}

/// Takes out what mail and chat put in. A link that passes through two mail filters is encoded twice.
fn mended(text: &str) -> String {
    let is_foreign = |letter: char| letter.is_whitespace() || ">|=\\\u{ad}\u{200b}\u{2060}\u{feff}".contains(letter);
    let decode = |text: String, _| percent_decode_str(&text).decode_utf8_lossy().replace(is_foreign, "");
    (0..3).fold(text.replace(is_foreign, ""), decode)
}

fn absent() -> Problem {
    Problem::new(
        "not_a_link",
        "That is not a Kernelwood link.",
        format!("Copy the whole link, which has {MARK} in it."),
    )
}

fn damaged() -> Problem {
    Problem::new(
        "damaged_link",
        "The link is cut off or damaged.",
        "If mail has broken it into lines, copy all of them and paste them on Home. Otherwise ask the sender for it again.",
    )
}

fn huge() -> Problem {
    let message = format!("The link unpacks to over {}, more than any that Kernelwood makes.", bytes(LARGEST as u64));
    Problem::new("link_too_large", message, "Ask the sender for a project file instead.")
}
