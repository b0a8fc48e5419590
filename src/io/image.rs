//! Textures from PNG and JPEG files, and back to PNG.

use std::io::Cursor;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use crate::mesh::Texture;

/// The longest side of a texture, as on common GPUs.
const MAX_SIDE: usize = 16384;

/// Decodes an image of at most `max_pixels`.
pub(super) fn decode(bytes: &[u8], max_pixels: usize) -> Result<Texture, String> {
    let check = |width: usize, height: usize| {
        let fits = width.max(height) <= MAX_SIDE && width * height <= max_pixels;
        let cause = || format!("{width} x {height} pixels are over the limit on textures");
        fits.then_some(()).ok_or_else(cause)
    };
    let (width, height, samples) = if bytes.starts_with(b"\x89PNG") {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(|e| e.to_string())?;
        let (width, height) = reader.info().size();
        check(width as usize, height as usize)?;
        let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let frame = reader.next_frame(&mut samples).map_err(|e| e.to_string())?;
        samples.truncate(frame.buffer_size());
        (frame.width as usize, frame.height as usize, samples)
    } else if bytes.starts_with(b"\xff\xd8") {
        let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
        let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
        decoder.decode_headers().map_err(|e| e.to_string())?;
        let (width, height) = decoder.dimensions().unwrap_or_default();
        check(width, height)?;
        (width, height, decoder.decode().map_err(|e| e.to_string())?)
    } else {
        return Err("it is neither PNG nor JPEG".into());
    };
    from_samples(width as u32, height as u32, &samples)
}

/// An image from grey, grey and alpha, RGB or RGBA bytes, top row first.
pub(super) fn from_samples(width: u32, height: u32, samples: &[u8]) -> Result<Texture, String> {
    let channels = samples.len() / (width as usize * height as usize).max(1);
    let pixels = samples
        .chunks_exact(channels.clamp(1, 4))
        .map(|p| match *p {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => [p[0], p[1], p[2], p.get(3).copied().unwrap_or(255)],
        });
    Texture::new(width, height, pixels.collect()).map_err(|e| e.to_string())
}

/// The texture as a PNG file.
pub(super) fn encode(texture: &Texture) -> std::io::Result<Vec<u8>> {
    let (mut bytes, [width, height]) = (Vec::new(), texture.size());
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(texture.pixels().as_flattened())?;
    writer.finish()?;
    Ok(bytes)
}
