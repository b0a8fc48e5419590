#![no_main]

// The input is a file whose checksum is made true here, or that would stop everything.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((header, body)) = bytes.split_first_chunk::<9>() {
        let checksum = crc32fast::hash(body).to_le_bytes();
        marume_fuzz::read(
            "mrl",
            &[b"\x89MRL", &header[4..5], &checksum, body].concat(),
        );
    }
});
