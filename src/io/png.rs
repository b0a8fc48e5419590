//! Pictures: still and animated PNG files out, and textures in.

use std::path::Path;

use super::source::Fault;
use super::{image, write_atomically};
use crate::mesh::Texture;
use crate::{Error, Result};

/// Reads a PNG, JPEG, WebP, BMP or TGA file of up to 16,384 pixels a side.
///
/// # Errors
/// If it cannot be read, is damaged or is larger.
pub fn read(path: impl AsRef<Path>) -> Result<Texture> {
    let path = path.as_ref();
    let bytes = super::read_bytes(path)?;
    image::decode(&bytes, usize::MAX).map_err(|cause| Fault::new("the image", cause).in_file(path))
}

/// Writes a picture with eight bits each of sRGB and alpha.
///
/// # Errors
/// If the file cannot be written.
pub fn write(path: impl AsRef<Path>, picture: &Texture) -> Result<()> {
    write_atomically(path, |out| out.write_all(&image::encode(picture, &[])?.1))
}

/// Writes an animated PNG that loops, asking `frame` for each of `count` pictures in turn.
///
/// A frame is shown for `seconds_per_frame`, kept between a millisecond and a minute.
///
/// # Errors
/// What `frame` returns; or if there is no frame, their sizes differ or the file cannot be
/// written. An older file is then left as it was.
pub fn write_animation(
    path: impl AsRef<Path>,
    count: u32,
    seconds_per_frame: f64,
    mut frame: impl FnMut(u32) -> Result<Texture>,
) -> Result<()> {
    if count == 0 {
        return Err(Error::Invalid("an animation needs a frame".into()));
    }
    let first = frame(0)?;
    let [width, height] = first.size();
    // The delay is a fraction of two 16-bit numbers. Common frame rates divide this denominator.
    let ticks = if seconds_per_frame < 1.0 {
        60_000
    } else {
        1000
    };
    let delay = (seconds_per_frame.clamp(0.001, 60.0) * f64::from(ticks)).round() as u16;
    let mut failure = None;
    let written = write_atomically(path, |out| {
        let mut encoder = png::Encoder::new(out, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_animated(count, 0)?;
        encoder.set_frame_delay(delay, ticks)?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(first.pixels().as_flattened())?;
        for number in 1..count {
            let picture = frame(number).map_err(|error| {
                failure = Some(error);
                std::io::ErrorKind::Other
            })?;
            if picture.size() != first.size() {
                let cause = format!("frame {number} is not of the first frame's size");
                return Err(std::io::Error::other(cause));
            }
            writer.write_image_data(picture.pixels().as_flattened())?;
        }
        Ok(writer.finish()?)
    });
    failure.map_or(written, Err)
}
