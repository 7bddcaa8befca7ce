//! Archives and workbooks, byte for byte.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kernelwood_fuzz::check_reading(bytes, Default::default()));
