//! Textures from PNG, JPEG, WebP, BMP and TGA files, and back as the files that they came from.

use std::borrow::Cow;
use std::io::Cursor;

use image::ImageDecoder;
use image::codecs::{bmp::BmpDecoder, tga::TgaDecoder};
use memchr::memmem;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

use crate::mesh::Texture;

/// The longest side of a texture, as on common GPUs.
const MAX_SIDE: usize = 16384;

/// The kinds of image file that are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ImageFormat {
    Png,
    Jpeg,
    WebP,
}

impl ImageFormat {
    /// What every format that has textures takes.
    pub const COMMON: &[Self] = &[Self::Png, Self::Jpeg];
    pub const ALL: &[Self] = &[Self::Png, Self::Jpeg, Self::WebP];

    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, ..] => Some(Self::Jpeg),
            _ if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") => {
                Some(Self::WebP)
            }
            _ => None,
        }
    }

    pub fn extension(self) -> &'static str {
        ["png", "jpg", "webp"][self as usize]
    }

    pub fn media_type(self) -> &'static str {
        ["image/png", "image/jpeg", "image/webp"][self as usize]
    }
}

/// Width, height, and grey, grey and alpha, RGB or RGBA bytes, top row first.
type Samples = (usize, usize, Vec<u8>);
/// Refuses a width and a height that are over a limit.
type SizeCheck<'a> = &'a dyn Fn(usize, usize) -> Result<(), String>;

pub(super) fn check_size(width: usize, height: usize, max_pixels: usize) -> Result<(), String> {
    let fits = width.max(height) <= MAX_SIDE && width * height <= max_pixels;
    let cause = || format!("{width} x {height} pixels are over the limit on textures");
    fits.then_some(()).ok_or_else(cause)
}

/// Decodes an image of at most `max_pixels`.
pub(super) fn decode(bytes: &[u8], max_pixels: usize) -> Result<Texture, String> {
    let check = &|width, height| check_size(width, height, max_pixels);
    let format = ImageFormat::of(bytes);
    let (width, height, samples) = match format {
        Some(ImageFormat::Png) => decode_png(bytes, check),
        Some(ImageFormat::Jpeg) => decode_jpeg(bytes, check),
        Some(ImageFormat::WebP) => decode_webp(bytes, check),
        None if bytes.starts_with(b"BM") => {
            decode_bitmap(BmpDecoder::new(Cursor::new(bytes)), check)
        }
        // TGA has no signature, but its second and third bytes have few values.
        None if matches!(bytes, [_, 0 | 1, 1..=3 | 9..=11, ..]) => {
            decode_bitmap(TgaDecoder::new(bytes), check)
        }
        None => Err("it is not PNG, JPEG, WebP, BMP or TGA; convert it to one of these".into()),
    }?;
    let texture = from_samples(width as u32, height as u32, &samples)?;
    // The others are hardly compressed, and PNG holds them exactly.
    Ok(
        match format.is_some_and(|format| is_portable(format, bytes)) {
            true => texture.with_file(bytes),
            false => texture,
        },
    )
}

/// Whether a file that we could decode is one that browsers and glTF's readers take too: whole, still,
/// and grey or RGB.
fn is_portable(format: ImageFormat, bytes: &[u8]) -> bool {
    let has = |part: &[u8], from: usize| memmem::find(&bytes[from..], part).is_some();
    match format {
        ImageFormat::Png => has(b"\0\0\0\0IEND\xae\x42\x60\x82", 0),
        ImageFormat::Jpeg => {
            let mut decoder = JpegDecoder::new(Cursor::new(bytes));
            let info = decoder.decode_headers().ok().and_then(|()| decoder.info());
            // The end's marker must follow the segments, which may hold a thumbnail with its own.
            let mut at = 2;
            while let Some(&[0xff, 0xc0..=0xd9 | 0xdb..=0xfe, high, low]) = bytes.get(at..at + 4) {
                at += 2 + usize::from(u16::from_be_bytes([high, low]));
            }
            info.is_some_and(|info| info.components != 4) && has(b"\xff\xd9", at.min(bytes.len()))
        }
        ImageFormat::WebP => {
            image_webp::WebPDecoder::new(Cursor::new(bytes)).is_ok_and(|webp| !webp.is_animated())
        }
    }
}

fn decode_png(bytes: &[u8], check: SizeCheck) -> Result<Samples, String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(|e| e.to_string())?;
    let (width, height) = reader.info().size();
    check(width as usize, height as usize)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(|e| e.to_string())?;
    samples.truncate(frame.buffer_size());
    Ok((frame.width as usize, frame.height as usize, samples))
}

fn decode_jpeg(bytes: &[u8], check: SizeCheck) -> Result<Samples, String> {
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers().map_err(|e| e.to_string())?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check(width, height)?;
    Ok((width, height, decoder.decode().map_err(|e| e.to_string())?))
}

fn decode_webp(bytes: &[u8], check: SizeCheck) -> Result<Samples, String> {
    let decoder = image_webp::WebPDecoder::new(Cursor::new(bytes));
    let mut decoder = decoder.map_err(|e| e.to_string())?;
    let (width, height) = decoder.dimensions();
    check(width as usize, height as usize)?;
    let mut samples = vec![0; decoder.output_buffer_size().unwrap_or(0)];
    (decoder.read_image(&mut samples)).map_err(|e| e.to_string())?;
    Ok((width as usize, height as usize, samples))
}

fn decode_bitmap(
    decoder: image::ImageResult<impl ImageDecoder>,
    check: SizeCheck,
) -> Result<Samples, String> {
    let decoder = decoder.map_err(|e| e.to_string())?;
    let (width, height) = decoder.dimensions();
    check(width as usize, height as usize)?;
    let (has_alpha, length) = (decoder.color_type().has_alpha(), decoder.total_bytes());
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = vec![0; length as usize];
    (decoder.read_image(&mut samples)).map_err(|e| e.to_string())?;
    // Many writers of 32 bits a pixel leave the fourth byte zero, and mean no alpha by it.
    if has_alpha && samples.chunks_exact(channels).all(|p| p[channels - 1] == 0) {
        (samples.chunks_exact_mut(channels)).for_each(|p| p[channels - 1] = u8::MAX);
    }
    Ok((width as usize, height as usize, samples))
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

/// The file that a texture was read from if its format is `accepted`, or else a PNG of its pixels.
pub(super) fn encode<'a>(
    texture: &'a Texture,
    accepted: &[ImageFormat],
) -> std::io::Result<(ImageFormat, Cow<'a, [u8]>)> {
    let own = (texture.file()).and_then(|file| Some((ImageFormat::of(file)?, file.into())));
    if let Some(own) = own.filter(|(format, _)| accepted.contains(format)) {
        return Ok(own);
    }
    let (mut bytes, [width, height]) = (Vec::new(), texture.size());
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(texture.pixels().as_flattened())?;
    writer.finish()?;
    Ok((ImageFormat::Png, bytes.into()))
}
