#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| marume_fuzz::read_volume("nrrd", bytes));
