//! Finds the links in whatever a teacher has: text, CSV, mail, web pages and zip archives, Office's documents too.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use kernelwood_schema::Problem;
use kernelwood_schema::text::{bytes, quoted};
use kernelwood_share::TABLE_ENDINGS;
use kernelwood_share::link::{self, Link};
use mail_parser::mailbox::mbox::MessageIterator;
use mail_parser::{Message, MessageParser, MimeHeaders, PartType};
use miniz_oxide::inflate::decompress_to_vec_with_limit;
use zip::{CompressionMethod, ZipArchive};

use crate::assignment::Assignment;

/// In bytes, as are the next two.
pub const LARGEST_ARCHIVE: u64 = 500_000_000;
pub const LARGEST_TEXT: u64 = 20_000_000;
const MOST_UNPACKED: u64 = 1_000_000_000;
const MOST_NESTED: usize = 3;
const MOST_TABLES: usize = 20;
const LONGEST_LEAD: usize = 80;
pub const ONLY_ASSIGNMENT: &str = "It holds only an assignment’s link.";

pub struct Sighting {
    /// With the archives that it is in, as in `class.zip/ada.txt`.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// What stands before it on its line, which for a damaged link may be all that says whose it is.
    pub lead: String,
    pub link: Result<Link, Problem>,
    /// When its mail was sent, or else its file in an archive was changed, as ISO text.
    pub time: Option<String>,
}

#[derive(Default)]
pub struct Gathered {
    pub sightings: Vec<Sighting>,
    /// The files that gave no link, each with the reason, so that no student is passed over in silence.
    pub barren: Vec<(String, String)>,
    /// Different files from inside archives and mails that gave no link and may be the data, by their base names.
    pub tables: Vec<(String, Vec<u8>)>,
    unpacked: u64,
    /// The engine's version, which is named where a link of another can't be read.
    engine: Option<&'static str>,
}

pub fn is_archive(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04")
}

pub fn too_large(limit: u64) -> String {
    format!("It is larger than {}.", bytes(limit))
}

impl Gathered {
    pub fn of(name: &str, content: &[u8], engine: Option<&'static str>) -> Self {
        let mut gathered = Self { engine, ..Self::default() };
        gathered.look_in(name, content, 0);
        gathered
    }

    pub fn nothing(name: &str, why: String) -> Self {
        Self { barren: vec![(name.to_owned(), why)], ..Self::default() }
    }

    fn look_in(&mut self, name: &str, content: &[u8], depth: usize) {
        let before = (self.sightings.len(), self.barren.len());
        let why_not = match is_archive(content) {
            _ if depth > MOST_NESTED + usize::from(!is_archive(content)) => {
                Some("It lies too deep in other archives.".to_owned())
            }
            true => self.look_in_archive(name, content, depth).err(),
            false if content.len() as u64 > LARGEST_TEXT => Some(too_large(LARGEST_TEXT)),
            false if let mails @ [_, ..] = &mails_in(content)[..] => {
                let messages = mails.iter().filter_map(|mail| MessageParser::default().parse(mail));
                for (number, message) in messages.enumerate() {
                    let name = if mails.len() > 1 { format!("{name}, mail {}", number + 1) } else { name.to_owned() };
                    self.look_in_mail(&name, &message, depth);
                }
                None
            }
            false => {
                self.look_in_text(name, content);
                None
            }
        };
        // A document is one file to its reader, whatever parts it has.
        if is_archive(content) && !name.to_lowercase().ends_with(".zip") {
            self.barren.truncate(before.1);
            self.count_once(before.0);
        }
        if depth > 0 && self.sightings.len() == before.0 {
            self.keep_table(name, content);
        }
        let new = &self.sightings[before.0..];
        if why_not.is_some() || (self.barren.len() == before.1 && new.iter().all(|it| is_assignment(&it.link))) {
            let why = if new.is_empty() { "No link can be read in it." } else { ONLY_ASSIGNMENT };
            self.barren.push((name.to_owned(), why_not.unwrap_or_else(|| why.to_owned())));
        }
    }

    /// A mail or a document may hold its one link several times, and cut off in one of them.
    fn count_once(&mut self, from: usize) {
        let found = self.sightings.split_off(from);
        let has_whole = found.iter().any(|it| it.link.is_ok() && !is_assignment(&it.link));
        for sighting in found.into_iter().filter(|it| it.link.is_ok() || !has_whole) {
            if self.sightings[from..].iter().all(|known| known.link != sighting.link) {
                self.sightings.push(sighting);
            }
        }
    }

    fn keep_table(&mut self, name: &str, content: &[u8]) {
        let is_table = name.rsplit_once('.').is_some_and(|it| TABLE_ENDINGS.contains(&&*it.1.to_lowercase()));
        if is_table && self.tables.iter().all(|known| known.1 != content) {
            self.tables.push((kernelwood_schema::base_name(name).to_owned(), content.to_vec()));
            // The data is likelier to be large than a student's stray note.
            self.tables.sort_by_key(|table| std::cmp::Reverse(table.1.len()));
            self.tables.truncate(MOST_TABLES);
        }
    }

    fn look_in_mail(&mut self, name: &str, mail: &Message, depth: usize) {
        let before = (self.sightings.len(), self.barren.len());
        for part in &mail.parts {
            match (&part.body, part.attachment_name()) {
                (PartType::Multipart(_), _) => {}
                (PartType::Text(text) | PartType::Html(text), None) => self.look_in_text(name, text.as_bytes()),
                (_, attached) => {
                    self.look_in(&format!("{name}/{}", attached.unwrap_or("attachment")), part.contents(), depth + 1)
                }
            }
        }
        self.count_once(before.0);
        if self.sightings.len() > before.0 {
            self.barren.truncate(before.1);
        }
        let sender = mail.from().and_then(|from| from.first()).and_then(|it| it.name().or(it.address()));
        for sighting in &mut self.sightings[before.0..] {
            sighting.time = mail.date().map(|date| date.to_rfc3339()).or(sighting.time.take());
            sender.into_iter().for_each(|sender| sighting.lead = sender.chars().take(LONGEST_LEAD).collect());
        }
    }

    fn look_in_archive(&mut self, name: &str, content: &[u8], depth: usize) -> Result<(), String> {
        let damaged = || "It is cut off or damaged.".to_owned();
        let mut archive = ZipArchive::new(Cursor::new(content)).map_err(|_| damaged())?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index_raw(index).map_err(|_| damaged())?;
            let path = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            if path.ends_with('/') || path.split('/').any(|part| part == "__MACOSX" || part == ".DS_Store") {
                continue;
            }
            let (method, size, is_locked, mut packed) =
                (entry.compression(), entry.size(), entry.encrypted(), Vec::new());
            self.unpacked += size.max(entry.compressed_size()).min(MOST_UNPACKED);
            if self.unpacked > MOST_UNPACKED {
                return Err(format!(
                    "It unpacks to over {}, and was read up to {}.",
                    bytes(MOST_UNPACKED),
                    quoted(&path)
                ));
            }
            let unpacked = match entry.read_to_end(&mut packed) {
                _ if is_locked => Err("It has a password.".to_owned()),
                _ if size > LARGEST_ARCHIVE => Err(too_large(LARGEST_ARCHIVE)),
                Ok(_) if method == CompressionMethod::STORE => Ok(packed),
                Ok(_) if method == CompressionMethod::DEFLATE => {
                    decompress_to_vec_with_limit(&packed, size as usize + 1).map_err(|_| damaged())
                }
                Ok(_) => Err("It is packed in an unusual way. Unpack the archive, and drop its files.".to_owned()),
                Err(_) => Err(damaged()),
            };
            let first_new = self.sightings.len();
            match unpacked {
                Ok(content) => self.look_in(&format!("{name}/{path}"), &content, depth + 1),
                Err(why) => self.barren.push((format!("{name}/{path}"), why)),
            }
            // Documents give their parts the earliest time that the format has.
            let changed = entry.last_modified().filter(|time| time.year() > 1980).map(|it| {
                format!("{}-{:02}-{:02}T{:02}:{:02}", it.year(), it.month(), it.day(), it.hour(), it.minute())
            });
            self.sightings[first_new..].iter_mut().for_each(|it| it.time = it.time.take().or(changed.clone()));
        }
        Ok(())
    }

    fn look_in_text(&mut self, name: &str, content: &[u8]) {
        let text = decoded(content);
        // A table of numbers is far quicker to pass over than to search.
        if !text.contains(['#', '%']) {
            return;
        }
        let lines: Vec<&str> = text.split_inclusive(if text.contains('\n') { '\n' } else { '\r' }).collect();
        let found = link::all_in(&lines, self.engine);
        // In a table of hand-ins, each row under the header is someone's.
        if !found.is_empty() && [".csv", ".tsv"].iter().any(|ending| name.to_lowercase().ends_with(ending)) {
            let linked: HashSet<usize> = found.iter().filter(|it| !is_assignment(&it.1)).map(|it| it.0).collect();
            let mut is_in_quotes = false;
            for (line, text) in lines.iter().enumerate() {
                let starts_row = !is_in_quotes;
                is_in_quotes ^= text.matches('"').count() % 2 == 1;
                if starts_row && line > 0 && !is_in_quotes && !lead(text).is_empty() && !linked.contains(&line) {
                    self.barren.push((
                        format!("{name}, line {}", line + 1),
                        format!("No hand-in follows {}.", quoted(&lead(text))),
                    ));
                }
            }
        }
        let sighting = |(line, link): (usize, _)| Sighting {
            file: name.to_owned(),
            line: line + 1,
            lead: lead(lines[line]),
            time: None,
            link,
        };
        self.sightings.extend(found.into_iter().map(sighting));
    }
}

/// The one mail that this is, or those of a mailbox.
fn mails_in(content: &[u8]) -> Vec<Vec<u8>> {
    let is_mail = |mail: &[u8]| {
        let headers = MessageParser::default().parse_headers(&mail[..mail.len().min(1 << 16)]);
        headers.is_some_and(|it| it.from().is_some() && (it.content_type().is_some() || it.message_id().is_some()))
    };
    match content.starts_with(b"From ") {
        true => MessageIterator::new(content)
            .flatten()
            .map(|mail| mail.unwrap_contents())
            .filter(|mail| is_mail(mail))
            .collect(),
        false => Vec::from_iter(is_mail(content).then(|| content.to_vec())),
    }
}

fn is_assignment(link: &Result<Link, Problem>) -> bool {
    link.as_ref().is_ok_and(|link| Assignment::of(&link.claim).is_some())
}

fn lead(line: &str) -> String {
    let before =
        ["http", link::OFFLINE_COPY, "#"].iter().fold(line, |line, start| line.split(start).next().unwrap_or(line));
    let words = if before.contains('<') { "" } else { before.trim_matches(|letter: char| !letter.is_alphanumeric()) };
    words.replace('"', "").chars().take(LONGEST_LEAD).collect()
}

/// A link is ASCII, so only UTF-16 needs telling apart.
fn decoded(content: &[u8]) -> String {
    let wide = |unit: fn([u8; 2]) -> u16| content.as_chunks().0[1..].iter().map(|pair| unit(*pair)).collect::<Vec<_>>();
    match content {
        [0xff, 0xfe, ..] => String::from_utf16_lossy(&wide(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => String::from_utf16_lossy(&wide(u16::from_be_bytes)),
        _ => String::from_utf8_lossy(content).into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use kernelwood_schema::{Recipe, Seal, Source, Task};
    use kernelwood_share::{Claim, Imprint};
    use zip::write::SimpleFileOptions;

    use super::*;

    fn link_of(student: &str) -> String {
        let data = vec![Imprint { fingerprint: "f".to_owned(), rows: 9, columns: 2 }];
        let claim = Claim::untrained("0.1.0", &Recipe::new(Source::of_file("a.csv"), "y"), data, Task::Regression, &[]);
        let link = Link { claim: Claim { student: student.to_owned(), ..claim }, files: Vec::new() };
        format!("https://example.org/{}", link.fragment().unwrap())
    }

    fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in files {
            archive.start_file(*name, SimpleFileOptions::default()).unwrap();
            archive.write_all(content).unwrap();
        }
        archive.finish().unwrap().into_inner()
    }

    fn found(content: impl AsRef<[u8]>) -> Vec<String> {
        let words = |Sighting { line, lead, link, .. }| match link {
            Ok(Link { claim, .. }) => format!("{line} {}", claim.student),
            Err(Problem { code, .. }) => format!("{line} {code} {lead}"),
        };
        Gathered::of("in", content.as_ref(), None).sightings.into_iter().map(words).collect()
    }

    #[test]
    fn a_damaged_link_is_placed_and_spoils_no_other() {
        let [a, b, c] = ["A", "B", "C"].map(link_of);
        let csv = format!("name,link\r\nA,{a}\r\n\"Student, Bé\",{}\r\nC,\"{c} {a}\"\r\n", &b[..200]);
        let expected = ["2 A", "3 damaged_link Student, Bé", "4 C", "4 A"];
        assert_eq!(found(&csv), expected);
        assert_eq!(found(csv.replace('\n', "")), expected);
        let wide: Vec<u8> = format!("\u{feff}{csv}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(found(wide), expected);
    }

    #[test]
    fn mail_and_web_pages_give_their_links() {
        let [a, b] = ["A", "B"].map(link_of);
        let wrapped = a.as_bytes().chunks(23).map(|line| format!("> {}=\n", String::from_utf8_lossy(line)));
        let mail = format!("Hello\n{}Bye\n{}", wrapped.collect::<String>(), b.replace('#', "%23").replace('/', "%2F"));
        assert_eq!(found(&mail), ["2 A".to_owned(), format!("{} B", mail.lines().count())]);
        assert_eq!(found(format!("<a href=\"{a}\">{}…</a>", &a[..60])), ["1 A"]);
        assert_eq!(found(format!("{a}\n{}", &a[..60])), ["1 A", "2 damaged_link "]);
    }

    #[test]
    fn a_student_who_sends_the_wrong_link_is_not_passed_over() {
        let Link { mut claim, files } = Link::read(&link_of("")).unwrap();
        claim.seal = Some(Seal { rows: 1, places: String::new(), targets: String::new(), folds: String::new() });
        let (set, a) = (Link { claim, files }.fragment().unwrap(), link_of("A"));
        let barren = |name: &str, text: String| Gathered::of(name, text.as_bytes(), None).barren;
        assert_eq!(barren("b.txt", set.clone()), [("b.txt".to_owned(), ONLY_ASSIGNMENT.to_owned())]);
        assert_eq!(barren("a.eml", format!("{a}\n> {set}")), []);
        let csv = format!("name,link\nA,{a}\nB,{set}\nC,https://example.org/#/results\nD,\"Here,\nsee {a}\"\nE,\n,\n");
        let listed: Vec<_> = barren("all.csv", csv).into_iter().map(|(place, why)| format!("{place}: {why}")).collect();
        let expected = [(3, 'B'), (4, 'C'), (7, 'E')]
            .map(|(line, who)| format!("all.csv, line {line}: No hand-in follows \"{who}\"."));
        assert_eq!(listed, expected);
    }

    #[test]
    fn every_file_of_an_archive_is_accounted_for() {
        let document = |text: &str| zipped(&[("styles.xml", b"<a/>"), ("document.xml", text.as_bytes())]);
        let inner = zipped(&[("c.txt", link_of("C").as_bytes())]);
        let files: [(&str, &[u8]); 6] = [
            ("a.docx", &document(&link_of("A"))),
            ("b.docx", &document("Sorry")),
            ("more/c.zip", &inner),
            ("d.pdf", b"%PDF"),
            ("e.zip", &inner[..inner.len() - 30]),
            ("__MACOSX/._d.pdf", b"x"),
        ];
        let Gathered { sightings, barren, .. } = Gathered::of("all.zip", &zipped(&files), None);
        let places: Vec<_> = sightings.iter().map(|it| &*it.file).collect();
        assert_eq!(places, ["all.zip/a.docx/document.xml", "all.zip/more/c.zip/c.txt"]);
        assert_eq!(
            barren.iter().map(|it| &*it.0).collect::<Vec<_>>(),
            ["all.zip/b.docx", "all.zip/d.pdf", "all.zip/e.zip"]
        );
        assert!(barren[2].1.contains("cut off"));
    }
}
