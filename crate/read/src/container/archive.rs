//! Opens a file through the archives around it, which may be nested, and chooses what to read in a zip archive.

use kernelwood_schema::text::{bytes, counted, quoted, some_of};
use kernelwood_schema::{Notice, Problem, base_name};
use kernelwood_table::{File, Result};

use super::blocks::Gatherer;
use super::content::{Content, Inside, Opened};
use super::signature::{Codec, Container};
use super::unpacker::Unpacker;
use super::zip_file::{Member, ZipFile};
use super::{excel, ods, stream, workbook};
use crate::bytes::read_range;
use crate::detect::format::{EXPORT, SAVE_AGAIN, SAVE_SHEET, refusal};
use crate::detect::outline::Outline;
use crate::detect::{outline, subsets};
use crate::limits::{LONGEST_ROW, MOST_NESTED};

const NOT_TABLE_NAMES: [&str; 9] =
    ["readme", "read_me", "read me", "license", "licence", "copying", "changelog", "thumbs.db", "desktop.ini"];
#[rustfmt::skip]
const NOT_TABLE_ENDINGS: [&str; 19] = [
    "names", "md", "rst", "pdf", "doc", "docx", "rtf", "htm", "html", "xml", "json", "ipynb", "py", "r", "sql",
    "png", "jpg", "jpeg", "svg",
];

impl Unpacker<'_> {
    pub(super) fn open(self, content: Content, sheet: Option<&str>) -> Result<Opened> {
        let file = content.open(self.meter.host)?;
        let Some(container) = Container::of(&read_range(&*file, 0..10)?) else {
            return Ok((vec![content], Inside::default()));
        };
        if content.layers.len() == MOST_NESTED {
            let message = format!("{} goes past the limit of {MOST_NESTED} archives inside each other.", content.name);
            return Err(Problem::new("too_nested", message, "Unpack it, and choose the table inside."));
        }
        match container {
            Container::Stream(codec) => {
                let mut gatherer = Gatherer::new(self, &content.name);
                stream::unpack(self, codec, &*file, 0..file.size(), |origin, bytes| gatherer.push(origin, bytes))?;
                let (contents, mut inside) =
                    self.open(content.unpacked_as(content.name.clone(), None, gatherer.finish()), sheet)?;
                inside.containers.insert(0, if codec == Codec::Gzip { "gzip" } else { "bzip2" });
                Ok((contents, inside))
            }
            Container::Zip => open_zip(self, &content, &*file, sheet),
            Container::Compound => Err(excel::refusal_of_compound(&*file, self.meter)),
        }
    }

    pub(super) fn outline(self, content: Content) -> Result<Outline> {
        let (contents, _) = Self { is_glimpse: true, ..self }.open(content, None)?;
        Outline::of(&*contents[0].open(self.meter.host)?, contents[0].known())
    }
}

fn open_zip(unpacker: Unpacker, content: &Content, file: &dyn File, sheet: Option<&str>) -> Result<Opened> {
    let (mut zip, mut members) = ZipFile::open(file, unpacker.meter)?;
    let find = |name: &str| members.iter().find(|member| member.name.replace('\\', "/").eq_ignore_ascii_case(name));
    if find("xl/workbook.bin").is_some() {
        Err(refusal(file.name(), "a binary Excel workbook (xlsb)", SAVE_AGAIN))
    } else if find("Index/Document.iwa").is_some() {
        Err(refusal(file.name(), "a Numbers or Pages document", SAVE_SHEET))
    } else if find("word/document.xml").or(find("ppt/presentation.xml")).is_some() {
        Err(refusal(file.name(), "a Word or PowerPoint document", EXPORT))
    } else if find("[Content_Types].xml").or(find("xl/workbook.xml")).is_some() {
        let mut hints = excel::Hints::default();
        check_parts(unpacker, &mut zip, &members, 2, file.name(), |part, block| hints.look_through(part, block))?;
        workbook::open(unpacker, content, &mut excel::Book::open(file, unpacker.meter, &members, hints)?, sheet)
    } else if let Some(manifest) = find("META-INF/manifest.xml").filter(|_| find("mimetype").is_some()) {
        check_parts(unpacker, &mut zip, std::slice::from_ref(manifest), 1, file.name(), |_, _| ())?;
        ods::check_not_encrypted(zip.reader(manifest)?, file.name(), unpacker.meter)?;
        let cells = find("content.xml").ok_or_else(|| refusal(file.name(), "an archive of documents", EXPORT))?;
        check_parts(unpacker, &mut zip, std::slice::from_ref(cells), 3, file.name(), |_, _| ())?;
        workbook::open(unpacker, content, &mut ods::Book::open(zip, cells, file.name(), unpacker.meter)?, sheet)
    } else {
        members.retain(|member| member.size > 0 && !is_hidden(&member.name));
        members.sort_by(|one, other| one.name.cmp(&other.name));
        Archive { unpacker, content, zip }.open(members, sheet)
    }
}

/// An XML parser holds a whole text in memory, and stops before the checksum. So a workbook's parts are checked first.
fn check_parts(
    unpacker: Unpacker,
    zip: &mut ZipFile,
    members: &[Member],
    passes: u64,
    file: &str,
    mut look: impl FnMut(&str, &[u8]),
) -> Result<()> {
    let is_read = |member: &&Member| !member.name.contains("/media/") && !member.name.contains("/pivotCache/");
    zip.announce(members.iter().filter(is_read), passes)?;
    for member in members.iter().filter(is_read) {
        let mut since_tag = 0;
        zip.unpack(unpacker, member, |_, block| {
            look(&member.name, &block);
            since_tag = memchr::memrchr(b'<', &block).map_or(since_tag + block.len(), |last| block.len() - last);
            if since_tag <= LONGEST_ROW {
                return Ok(true);
            }
            let message = format!("{file} has a cell that is longer than the limit of {}.", bytes(LONGEST_ROW as u64));
            Err(Problem::new("row_too_long", message, "Leave out the longest cells."))
        })?;
    }
    Ok(())
}

/// What a Mac or an editor leaves behind.
fn is_hidden(path: &str) -> bool {
    let is_so =
        |part: &str| part == "__MACOSX" || (part.starts_with('.') && !part.ends_with('.')) || part.starts_with("~$");
    path.split(['/', '\\']).any(is_so)
}

fn is_about_the_data(path: &str) -> bool {
    let name = base_name(path).to_lowercase();
    let is_just = |start: &&str| name.strip_prefix(*start).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    name.contains("readme")
        || NOT_TABLE_NAMES.iter().any(is_just)
        || name.rsplit_once('.').is_some_and(|(_, ending)| NOT_TABLE_ENDINGS.contains(&ending))
}

struct Archive<'a> {
    unpacker: Unpacker<'a>,
    content: &'a Content,
    zip: ZipFile<'a>,
}

impl Archive<'_> {
    fn open(mut self, mut members: Vec<Member>, sheet: Option<&str>) -> Result<Opened> {
        let name = &self.content.name;
        if members.iter().any(|member| !is_about_the_data(&member.name)) {
            members.retain(|member| !is_about_the_data(&member.name) || Some(&*member.name) == sheet);
        }
        if members.is_empty() {
            return Err(Problem::new(
                "empty_file",
                format!("{name} has no files in it."),
                "Choose one that holds a table.",
            ));
        }
        let (mut chosen, inner_sheet) = match sheet {
            Some(sheet) => find(&members, sheet, name).map(|(place, inner_sheet)| (vec![place], inner_sheet))?,
            None => (self.choose(&members)?, None),
        };
        self.zip.announce(chosen.iter().map(|&place| &members[place]), 1)?;
        let mut all = (Vec::new(), Inside::default());
        for &place in chosen.iter().take(if self.unpacker.is_glimpse { 1 } else { usize::MAX }) {
            let member = &members[place];
            let (contents, mut inner) = self.unpacker.open(self.unpack(self.unpacker, member)?, inner_sheet)?;
            if let Some(sheet) = sheet.filter(|_| inner_sheet.is_some() && inner.sheets.is_empty()) {
                return Err(unknown(&members, sheet, name));
            }
            // A sheet of a workbook in the archive is named by both.
            let within = |sheet: &mut String| *sheet = format!("{}/{sheet}", member.name);
            let offers = inner.notices.iter_mut().filter_map(|notice| notice.alternative.as_mut()?.read.sheet.as_mut());
            inner.sheet.iter_mut().chain(&mut inner.sheets).chain(offers).for_each(within);
            all.0.extend(contents);
            all.1.notices.append(&mut inner.notices);
            if place == chosen[0] {
                all.1 = Inside { notices: all.1.notices, ..inner };
            }
        }
        let (mut contents, mut inside) = all;
        if chosen.len() > 1 && contents.len() == chosen.len() {
            let host = self.unpacker.meter.host;
            let samples =
                subsets::samples(&contents.iter().map(|it| it.open(host)).collect::<Result<Vec<_>>>()?, host)?;
            let kept = chosen.into_iter().zip(contents).zip(samples).filter(|(_, is_sample)| !is_sample);
            (chosen, contents) = kept.map(|(kept, _)| kept).unzip();
        }
        let names = || members.iter().map(|member| member.name.clone());
        let (first, inner_sheets) = (chosen[0], std::mem::replace(&mut inside.sheets, names().collect()));
        if chosen.len() > 1 {
            inside.sheet = None;
        } else if inner_sheets.is_empty() {
            inside.sheet = Some(members[first].name.clone());
        } else {
            inside.sheets.splice(first..=first, inner_sheets);
        }
        inside.containers.insert(0, "zip");
        inside.notices.splice(..0, (sheet.is_none() && members.len() > 1).then(|| notice(&members, &chosen, name)));
        Ok((contents, inside))
    }

    fn unpack(&mut self, unpacker: Unpacker, member: &Member) -> Result<Content> {
        let name = format!("{} ({})", self.content.name, member.name);
        let mut gatherer = Gatherer::new(unpacker, &name);
        self.zip.unpack(unpacker, member, |origin, bytes| gatherer.push(origin, bytes))?;
        let blocks = gatherer.finish();
        Ok(self.content.unpacked_as(name, Some(&member.name), blocks))
    }

    /// The files of the largest table.
    fn choose(&mut self, members: &[Member]) -> Result<Vec<usize>> {
        if members.len() == 1 {
            return Ok(vec![0]);
        }
        self.zip.announce(members.iter(), 2)?;
        let glimpse = Unpacker { is_glimpse: true, ..self.unpacker };
        let mut files = Vec::new();
        for member in members {
            let outline = match self.unpack(glimpse, member).and_then(|content| glimpse.outline(content)) {
                // Passing over a file that is damaged or locked could lose a part of the table.
                Err(problem) if !["not_a_table", "empty_file", "unclosed_quote"].contains(&&*problem.code) => {
                    return Err(problem);
                }
                outline => outline.ok(),
            };
            files.push((outline, member.size));
        }
        let mut tables = outline::tables(&files);
        let outline = |table: &Vec<usize>| files[table[0]].0.as_ref();
        tables
            .sort_by_key(|table| (outline(table).is_none(), !outline(table).is_some_and(Outline::is_plainly_a_table)));
        // One workbook is often given in several formats.
        let mut chosen = tables.swap_remove(0);
        chosen.dedup_by(|later, earlier| is_other_format(&members[*later].name, &members[*earlier].name));
        Ok(chosen)
    }
}

fn is_other_format(one: &str, other: &str) -> bool {
    let is_format = |ending: &str| ["csv", "tsv", "txt", "xlsx", "ods"].contains(&&*ending.to_lowercase());
    let stem = |name| str::rsplit_once(name, '.').filter(|(_, ending)| is_format(ending)).map(|(stem, _)| stem);
    stem(one).is_some() && stem(one) == stem(other)
}

/// The member that `sheet` names, and the sheet within it. A name without its folder will do if only one has it.
fn find<'a>(members: &[Member], sheet: &'a str, archive: &str) -> Result<(usize, Option<&'a str>)> {
    let named = || members.iter().map(|member| &*member.name).enumerate();
    let within = |(place, name): (usize, &str)| Some((place, Some(sheet.strip_prefix(name)?.strip_prefix('/')?)));
    let mut by_base_name = named().filter(|(_, name)| base_name(name) == sheet);
    let whole =
        named().find(|(_, name)| *name == sheet).or(by_base_name.next().filter(|_| by_base_name.next().is_none()));
    let found = whole.map(|(place, _)| (place, None)).or_else(|| named().find_map(within));
    found.ok_or_else(|| unknown(members, sheet, archive))
}

fn unknown(members: &[Member], sheet: &str, archive: &str) -> Problem {
    let message = format!("{archive} has no file {}.", quoted(sheet));
    Problem::unknown_name("unknown_sheet", message, sheet, members.iter().map(|member| &*member.name))
}

fn notice(members: &[Member], chosen: &[usize], archive: &str) -> Notice {
    let names = |places: &[usize]| some_of(places.iter().map(|&place| &*members[place].name));
    let others: Vec<usize> = (0..members.len()).filter(|place| chosen.binary_search(place).is_err()).collect();
    let taken = match chosen.len() {
        1 => format!("Read {} in {archive}.", names(chosen)),
        files => {
            format!("Stacked {} of {archive} that have the same columns: {}.", counted(files, "file"), names(chosen))
        }
    };
    let rest = if others.is_empty() { String::new() } else { format!(" It also holds {}.", names(&others)) };
    let largest =
        if chosen.len() > 1 { chosen } else { &others }.iter().rev().max_by_key(|&&place| members[place].size);
    let offered = &members[largest.copied().unwrap_or(0)].name;
    let label = if chosen.len() > 1 { "Read only the largest" } else { "Read the next largest" };
    Notice::new("archive_files", format!("{taken}{rest} Set File in the archive (sheet) to choose one."))
        .offering(label, |read| read.sheet = Some(offered.clone()))
}
