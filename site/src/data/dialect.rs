//! What was detected about the files, and ways to correct it.

use kernelwood_schema::{DateOrder, Dialect, ReadOptions};
use leptos::prelude::*;

use crate::state::{Editor, Opener, Table};
use crate::ui::{SelectField, TextField, options};

const MOST_SKIPPED_LINES: usize = 1_000_000;

/// One setting with a list of choices, each of which has a key and a label.
struct Choice {
    label: &'static str,
    hint: &'static str,
    choices: &'static [(&'static str, &'static str)],
    /// The key that was stated, or else the one detected.
    get: fn(&ReadOptions, Option<&Dialect>) -> Option<String>,
    set: fn(&mut ReadOptions, &str),
}

const DELIMITER: Choice = Choice {
    label: "Delimiter",
    hint: "Separates the cells in a row.",
    choices: &[(",", "Comma"), (";", "Semicolon"), ("\t", "Tab"), ("|", "Vertical bar"), (" ", "Spaces")],
    get: |read, found| read.delimiter.or(found.and_then(|found| found.delimiter)).map(String::from),
    set: |read, key| read.delimiter = key.chars().next(),
};

const DECIMAL: Choice = Choice {
    label: "Decimal mark",
    hint: "Separates whole numbers from fractions.",
    choices: &[(".", "Point, as in 14.96"), (",", "Comma, as in 14,96")],
    get: |read, found| read.decimal.or(found.map(|found| found.decimal)).map(String::from),
    set: |read, key| read.decimal = key.chars().next(),
};

const HEADER: Choice = Choice {
    label: "Column names",
    hint: "Without them, you name the columns.",
    choices: &[("true", "In the first row"), ("false", "Not in the file")],
    get: |read, found| read.header.or(found.map(|found| found.header)).map(|header| header.to_string()),
    set: |read, key| (read.header, read.names) = (key.parse().ok(), None),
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
        ("gbk", "Simplified Chinese (GBK)"),
        ("big5", "Traditional Chinese (Big5)"),
        ("shift_jis", "Japanese (Shift JIS)"),
        ("euc-kr", "Korean (EUC-KR)"),
    ],
    get: |read, found| found.and_then(|found| found.encoding.clone()).or_else(|| read.encoding.clone()),
    set: |read, key| read.encoding = Some(key.to_owned()),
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
};

#[component]
pub fn DialectForm() -> AnyView {
    let (editor, table, opener) = (expect_context::<Editor>(), expect_context::<Table>(), expect_context::<Opener>());
    let read = editor.select(|recipe| recipe.main_source().read.clone());
    let found = Memo::new(move |_| table.summary().map(|summary| summary.dialect.clone()));
    let correct = move |change: &dyn Fn(&mut ReadOptions)| opener.reread(|source| change(&mut source.read), |_| {});
    let key = move |choice: &Choice| (choice.get)(&read.read(), found.read().as_ref());

    let select = move |choice: &'static Choice| {
        let value = Memo::new(move |_| key(choice).unwrap_or_default());
        let options = Memo::new(move |_| {
            let (mut options, value) = (options(choice.choices), value.get());
            if options.iter().all(|option| option.0 != value) {
                options.push((value.clone(), if value.is_empty() { "Not known".to_owned() } else { value }));
            }
            options
        });
        let on_change = move |key: String| correct(&|read| (choice.set)(read, &key));
        view! { <SelectField label=choice.label hint=choice.hint options value on_change /> }
    };
    let has_dates = Memo::new(move |_| key(&DATE_ORDER).is_some());

    let is_nameless = Memo::new(move |_| key(&HEADER).as_deref() == Some("false") || read.read().names.is_some());
    let names = Signal::derive(move || read.get().names.unwrap_or_default().join(", "));
    let set_names = move |text: String| {
        let (names, columns) = (words(&text), table.with_columns(<[_]>::len));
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
    let set_skip = move |text: String| {
        let lines = text.trim().parse().ok().filter(|lines| *lines <= MOST_SKIPPED_LINES);
        if lines.is_none() && !text.trim().is_empty() {
            return Err("Make it a whole number from 0 to 1,000,000.".to_owned());
        }
        correct(&|read| read.skip = lines);
        Ok(())
    };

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
            {[&DELIMITER, &DECIMAL, &HEADER].map(select)}
            {move || is_nameless.get().then(names_field)}
            {select(&ENCODING)}
            {move || has_dates.get().then(|| select(&DATE_ORDER))}
            <TextField label="Lines to skip" hint="For titles or notes above the table." value=skip commit=set_skip />
            <TextField
                label="Words for missing"
                hint="Cells with these words count as gaps. Put commas between them."
                placeholder="None found"
                value=missing
                commit=set_missing
            />
        </section>
    }
    .into_any()
}

fn words(text: &str) -> Vec<String> {
    text.split(',').map(str::trim).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}
