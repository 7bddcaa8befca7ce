//! What was detected about the files, and ways to correct it.

use kernelwood_schema::text::count;
use kernelwood_schema::{DateOrder, Dialect, MOST_LINES_ABOVE, MOST_LINES_BELOW, ReadOptions};
use leptos::prelude::*;

use crate::state::Opener;
use crate::ui::{SelectField, TextField, options};

/// One setting with a list of choices, each of which has a key and a label.
struct Choice {
    label: &'static str,
    hint: &'static str,
    /// `{}` in a label stands for what was met.
    choices: &'static [(&'static str, &'static str)],
    /// The key that was stated, or else the one detected.
    get: fn(&ReadOptions, Option<&Dialect>) -> Option<String>,
    set: fn(&mut ReadOptions, &str),
    met: fn(&Dialect) -> String,
}

const NOTHING: fn(&Dialect) -> String = |_| String::new();

const DELIMITER: Choice = Choice {
    label: "Delimiter",
    hint: "Separates the cells in a row.",
    choices: &[(",", "Comma"), (";", "Semicolon"), ("\t", "Tab"), ("|", "Vertical bar"), (" ", "Spaces")],
    get: |read, found| read.delimiter.or(found.and_then(|found| found.delimiter)).map(String::from),
    set: |read, key| read.delimiter = key.chars().next(),
    met: NOTHING,
};

const DECIMAL: Choice = Choice {
    label: "Decimal mark",
    hint: "Separates whole numbers from fractions.",
    choices: &[(".", "Point, as in 14.96"), (",", "Comma, as in 14,96")],
    get: |read, found| read.decimal.or(found.map(|found| found.decimal)).map(String::from),
    set: |read, key| read.decimal = key.chars().next(),
    met: NOTHING,
};

const THOUSANDS: Choice = Choice {
    label: "Thousands marks",
    hint: "They may also be part of a code.",
    choices: &[("true", "Part of a number{}"), ("false", "Make the column text")],
    get: |read, found| read.thousands.or((!found?.thousands.is_empty()).then_some(true)).map(|is| is.to_string()),
    set: |read, key| read.thousands = key.parse().ok(),
    met: |found| found.thousands.first().map(|mark| format!(", as in 1{mark}250")).unwrap_or_default(),
};

const SIGNS: Choice = Choice {
    label: "Currency and percent signs",
    hint: "A number keeps its size: 12% is 12.",
    choices: &[("true", "Leave out {}"), ("false", "Make the column text")],
    get: |read, found| read.signs.or((!found?.signs.is_empty()).then_some(true)).map(|is| is.to_string()),
    set: |read, key| read.signs = key.parse().ok(),
    met: |found| if found.signs.is_empty() { "the signs".to_owned() } else { found.signs.join(" ") },
};

const EMPTY_ROWS: Choice = Choice {
    label: "Empty rows",
    hint: "Rows that have no values.",
    choices: &[("false", "Leave out {}"), ("true", "Keep as missing values")],
    get: |read, found| read.keep_empty.or((found?.empty_rows > 0).then_some(false)).map(|is| is.to_string()),
    set: |read, key| read.keep_empty = key.parse().ok(),
    met: |found| count(found.empty_rows),
};

const HEADER: Choice = Choice {
    label: "Column names",
    hint: "Without them, you name the columns.",
    choices: &[("true", "In the first row"), ("false", "Not in the file")],
    get: |read, found| read.header.or(found.map(|found| found.header)).map(|header| header.to_string()),
    set: |read, key| (read.header, read.names) = (key.parse().ok(), None),
    met: NOTHING,
};

const ENCODING: Choice = Choice {
    label: "Encoding",
    hint: "Change it if letters such as å look wrong.",
    choices: &[
        ("utf-8", "UTF-8"),
        ("utf-16le", "UTF-16, little-endian"),
        ("utf-16be", "UTF-16, big-endian"),
        ("windows-1252", "Western (Windows-1252)"),
        ("macintosh", "Western (Mac)"),
        ("windows-1250", "Central European (Windows-1250)"),
        ("iso-8859-2", "Central European (ISO 8859-2)"),
        ("windows-1251", "Cyrillic (Windows-1251)"),
        ("windows-1253", "Greek (Windows-1253)"),
        ("windows-1254", "Turkish (Windows-1254)"),
        ("windows-1255", "Hebrew (Windows-1255)"),
        ("windows-1256", "Arabic (Windows-1256)"),
        ("windows-1257", "Baltic (Windows-1257)"),
        ("windows-1258", "Vietnamese (Windows-1258)"),
        ("windows-874", "Thai (Windows-874)"),
        ("koi8-r", "Cyrillic (KOI8-R)"),
        ("ibm866", "Cyrillic (DOS)"),
        ("gbk", "Simplified Chinese (GBK)"),
        ("big5", "Traditional Chinese (Big5)"),
        ("shift_jis", "Japanese (Shift JIS)"),
        ("euc-jp", "Japanese (EUC-JP)"),
        ("euc-kr", "Korean (EUC-KR)"),
    ],
    get: |read, found| found.and_then(|found| found.encoding.clone()).or_else(|| read.encoding.clone()),
    set: |read, key| read.encoding = Some(key.to_owned()),
    met: NOTHING,
};

const DATE_ORDERS: [(&str, DateOrder); 3] = [("dmy", DateOrder::Dmy), ("mdy", DateOrder::Mdy), ("ymd", DateOrder::Ymd)];

const DATE_ORDER: Choice = Choice {
    label: "Order in dates",
    hint: "Decides what 03/04/05 means.",
    choices: &[("dmy", "Day, month, year"), ("mdy", "Month, day, year"), ("ymd", "Year, month, day")],
    get: |read, found| {
        let order = read.date_order.or_else(|| found?.date_order)?;
        DATE_ORDERS.iter().find(|known| known.1 == order).map(|known| known.0.to_owned())
    },
    set: |read, key| read.date_order = DATE_ORDERS.iter().find(|known| known.0 == key).map(|known| known.1),
    met: NOTHING,
};

#[component]
pub fn DialectForm() -> AnyView {
    let opener = expect_context::<Opener>();
    let read = Memo::new(move |_| opener.shown_source().read);
    let found = Memo::new(move |_| opener.shown_table().summary().map(|summary| summary.dialect.clone()));
    let correct = move |change: &dyn Fn(&mut ReadOptions)| opener.reread(|source| change(&mut source.read), |_| {});
    let key = move |choice: &Choice| (choice.get)(&read.read(), found.read().as_ref());

    let select = move |choice: &'static Choice| {
        let value = Memo::new(move |_| key(choice).unwrap_or_default());
        let options = Memo::new(move |_| {
            let (mut options, value) = (options(choice.choices), value.get());
            let met = found.read().as_ref().map(choice.met).unwrap_or_default();
            options.iter_mut().for_each(|option| option.1 = option.1.replace("{}", &met));
            if options.iter().all(|option| option.0 != value) {
                options.push((value.clone(), if value.is_empty() { "Not known".to_owned() } else { value }));
            }
            options
        });
        let on_change = move |key: String| correct(&|read| (choice.set)(read, &key));
        view! { <SelectField label=choice.label hint=choice.hint options value on_change /> }
    };
    let select_if_met = move |choice: &'static Choice| {
        let is_met = Memo::new(move |_| key(choice).is_some());
        move || is_met.get().then(|| select(choice))
    };
    let is_text = Memo::new(move |_| found.read().as_ref().is_none_or(|found| found.delimiter.is_some()));

    let is_nameless = Memo::new(move |_| key(&HEADER).as_deref() == Some("false") || read.read().names.is_some());
    let names = Signal::derive(move || read.get().names.unwrap_or_default().join(", "));
    let set_names = move |text: String| {
        let (names, columns) = (words(&text), opener.shown_table().with_columns(<[_]>::len));
        if !names.is_empty() && columns > 0 && names.len() != columns {
            return Err(format!("Give {columns} names, not {}.", names.len()));
        }
        correct(&|read| read.names = Some(names.clone()).filter(|names| !names.is_empty()));
        Ok(())
    };
    let names_field = move || {
        view! { <TextField label="Your names" hint="One for each column, with commas between." value=names commit=set_names /> }
    };

    let skip =
        Signal::derive(move || read.read().skip.or(found.get().map(|found| found.skip)).unwrap_or(0).to_string());
    let set_skip = move |text: String| lines(&text, MOST_LINES_ABOVE).map(|lines| correct(&|read| read.skip = lines));
    let skip_end = Signal::derive(move || {
        read.read().skip_end.or(found.get().map(|found| found.skip_end)).unwrap_or(0).to_string()
    });
    let set_skip_end =
        move |text: String| lines(&text, MOST_LINES_BELOW).map(|lines| correct(&|read| read.skip_end = lines));

    let missing = Signal::derive(move || {
        read.get().missing.or_else(|| found.get().map(|found| found.missing)).unwrap_or_default().join(", ")
    });
    let set_missing = move |text: String| {
        correct(&|read| read.missing = Some(words(&text)));
        Ok(())
    };

    view! {
        <section class="card-part stack dialect">
            <div>
                <div class="row spread">
                    <h2>"What was detected"</h2>
                    <button
                        class="link"
                        hidden=move || read.read().is_empty()
                        on:click=move |_| correct(&|read| *read = ReadOptions::default())
                    >
                        "Detect again"
                    </button>
                </div>
                <p class="hint">"Change anything that looks wrong."</p>
            </div>
            <SheetField read found />
            {move || is_text.get().then(|| select(&DELIMITER))}
            {select(&DECIMAL)}
            {[&THOUSANDS, &SIGNS].map(select_if_met)}
            {select(&HEADER)}
            {move || is_nameless.get().then(names_field)}
            {move || is_text.get().then(|| select(&ENCODING))}
            {select_if_met(&DATE_ORDER)}
            <TextField label="Lines to skip" hint="For titles or notes above the table." value=skip commit=set_skip />
            <TextField label="Lines to skip at the end" hint="For notes or totals below it." value=skip_end commit=set_skip_end />
            {select_if_met(&EMPTY_ROWS)}
            <TextField
                label="Words for missing"
                hint="Cells with these words count as missing values. Put commas between them."
                placeholder="None found"
                value=missing
                commit=set_missing
            />
            <p class="hint">{move || found.read().as_ref().map(wrapping)}</p>
        </section>
    }
    .into_any()
}

/// A workbook's sheets or a zip archive's files, if there are any.
#[component]
fn SheetField(read: Memo<ReadOptions>, found: Memo<Option<Dialect>>) -> AnyView {
    let opener = expect_context::<Opener>();
    let value = Memo::new(move |_| found.get().map_or(read.get().sheet, |found| found.sheet).unwrap_or_default());
    let is_zip = Memo::new(move |_| found.get().is_some_and(|found| found.containers.iter().any(|it| it == "zip")));
    let options = Memo::new(move |_| {
        let sheets = found.get().map_or_else(|| read.get().sheet.into_iter().collect(), |found| found.sheets);
        let largest =
            (is_zip.get() && sheets.len() > 1).then(|| (String::new(), "Those of the largest table".to_owned()));
        largest.into_iter().chain(sheets.into_iter().map(|name| (name.clone(), name))).collect::<Vec<_>>()
    });
    let has_sheets = Memo::new(move |_| !options.read().is_empty());
    let on_change = move |name: String| opener.choose_sheet(Some(name).filter(|name| !name.is_empty()));
    let field = move || {
        let label = if is_zip.get() { "File in the archive" } else { "Sheet" };
        view! { <SelectField label hint="The one that holds the table." options value on_change /> }
    };
    (move || has_sheets.get().then(field)).into_any()
}

/// What was detected and can't be wrong.
fn wrapping(found: &Dialect) -> String {
    let unpacked =
        (!found.containers.is_empty()).then(|| format!("Taken out of {}.", found.containers.join(", then ")));
    let line_ends = (!found.line_ends.is_empty()).then(|| format!("Lines end in {}.", found.line_ends.join(" or ")));
    unpacked.into_iter().chain(line_ends).collect::<Vec<_>>().join(" ")
}

/// `None` for an empty field.
fn lines(text: &str, most: usize) -> Result<Option<usize>, String> {
    match text.trim().parse().ok().filter(|lines| *lines <= most) {
        None if !text.trim().is_empty() => Err(format!("Make it a whole number from 0 to {}.", count(most))),
        lines => Ok(lines),
    }
}

fn words(text: &str) -> Vec<String> {
    text.split(',').map(str::trim).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}
