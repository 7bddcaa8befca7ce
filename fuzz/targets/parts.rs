//! The files inside a zip archive or a workbook, which a checksum would otherwise shield from every change.
//! The input is each file's name, a line feed and its content, with a form feed between files.
#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for file in input.split(|&byte| byte == b'\x0C') {
        let Some(end) = file.iter().position(|&byte| byte == b'\n') else { continue };
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::STORE);
        if writer.start_file(String::from_utf8_lossy(&file[..end]), options).is_ok() {
            writer.write_all(&file[end + 1..]).unwrap();
        }
    }
    if let Ok(archive) = writer.finish() {
        kernelwood_fuzz::check_reading(archive.get_ref(), Default::default());
    }
});
