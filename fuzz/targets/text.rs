//! Delimited text. The last byte chooses the options.
#![no_main]

use kernelwood_schema::{ColumnType, DateOrder, ReadOptions};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_last() else { return };
    let (mut read, amount) = (ReadOptions::default(), usize::from(choice >> 4));
    match choice & 15 {
        0 => read.delimiter = Some([',', ';', ' ', '\t', '\\', '\'', '1', '\0'][amount % 8]),
        1 => read.decimal = Some([',', '.'][amount % 2]),
        2 => read.encoding = Some(["utf-16le", "utf-16be", "shift_jis", "gb18030"][amount % 4].to_owned()),
        3 => read.header = Some(amount % 2 == 0),
        4 => read.names = Some(vec!["a".to_owned(); amount]),
        5 => read.skip = Some(amount),
        6 => read.skip_end = Some(amount),
        7 => read.missing = Some(vec!["1".to_owned(), "a".to_owned()]),
        8 => (read.header, read.types) = (Some(false), [("column_1".to_owned(), ColumnType::ALL[amount % 7])].into()),
        9 => read.date_order = Some([DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd][amount % 3]),
        11 => (read.keep_empty, read.thousands, read.signs) = (Some(true), Some(false), Some(false)),
        12 => (read.header_rows, read.last_year, read.utc) = (Some(1 + amount % 3), Some(2000), Some(true)),
        // Among these is a line feed, with which most files end.
        _ => {}
    }
    kernelwood_fuzz::check_reading(bytes, read);
});
