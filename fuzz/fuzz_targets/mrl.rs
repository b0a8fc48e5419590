#![no_main]

// The input is the stream alone. It gets a true header, or the checksum would stop everything.
libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let checksum = crc32fast::hash(stream).to_le_bytes();
    marume_fuzz::read("mrl", &[b"\x89MRL\x01", &checksum[..], stream].concat());
});
